/** What each polled link carries for a host that is never late. It runs on a fake clock, so it is the same anywhere. */
const { missedIn } = require('../../test/support/frames');
const { onVirtualBus } = require('../../test/support/virtual-bus');
const { boardsAt, range } = require('../stream');

const [WARM_UP_MS, MEASURED_MS] = [1500, 4000];
const LINKS = [
  ["the vendor's sketch", { transport: 'bridge' }, [1, 2, 3], [3, 4]],
  ['direct I2C at 100 kHz', { transport: 'i2c', speed: 100 }, [4, 5, 6], [8, 9]],
  ['direct I2C at 400 kHz', { transport: 'i2c', speed: 400 }, [10, 11, 12, 14, 16], [16]],
];

function worstShare({ transport, speed = 100 }, count, rate) {
  const addresses = range(8, count);
  return onVirtualBus(
    { transport, boards: boardsAt(addresses, rate).map((board) => ({ ...board, load: undefined })) },
    async (bus) => {
      const pass = async (ms) => {
        for (const end = bus.clock.now + ms; bus.clock.now < end;) await bus.clock.nextAsync();
      };
      bus.timed = true;
      bus.wire.speed = speed;
      const streams = addresses.map((address) => bus.listen(address));
      await pass(WARM_UP_MS);
      for (const frames of streams) frames.length = 0;
      await pass(MEASURED_MS);
      return Math.min(...streams.map((frames) => (100 * frames.length) / (frames.length + missedIn(frames))));
    },
  );
}

async function* capacity() {
  for (const [name, link, atFactoryRate, whenSlowed] of LINKS) {
    for (const [rate, counts] of [
      [265, atFactoryRate],
      [140, whenSlowed],
    ]) {
      const shares = [];
      for (const count of counts) shares.push(`${count}: ${(await worstShare(link, count, rate)).toFixed(1)}%`);
      yield [`Boards at ${rate} Hz on ${name}, on a fake clock`, shares.join(', ')];
    }
  }
}

module.exports = { capacity };
