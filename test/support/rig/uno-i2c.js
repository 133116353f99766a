/** Joins an emulated UNO's I2C pins to the simulated wire. Each bit takes as long as the sketch's clock setting says. */
const avr = require('avr8js');

const { TWCR, TWSR } = avr.twiConfig;
const [TWINT, TWEN] = [0x80, 0x04];
const IDLE = 0xf8;
const PINS = { SDA: 4, SCL: 5 };
/** A loop that does nothing but test the register takes no longer than this. */
const SPIN_CYCLES = 12;

/** Emulating the wait for a byte is most of the work. Whole turns of that loop are skipped, up to the next event. */
function skipWaiting(cpu, twi, lowLine, limits) {
  let [lastPc, lastCycle] = [0, 0];
  cpu.readHooks[TWCR] = () => {
    const turn = cpu.cycles - lastCycle;
    if (twi.busy && cpu.pc === lastPc && turn <= SPIN_CYCLES && !lowLine()) {
      const until = Math.min(cpu.nextClockEvent.cycles, limits.horizon);
      cpu.cycles += turn * Math.max(0, Math.floor((until - cpu.cycles) / turn) - 1);
    }
    lastPc = cpu.pc;
    lastCycle = cpu.cycles;
    return cpu.data[TWCR];
  };
}

/** What the sketch does by hand to free the bus. */
function connectPins(cpu, wire, lowLine) {
  const port = new avr.AVRIOPort(cpu, avr.portCConfig);
  const pulledLow = (line) => port.pinState(PINS[line]) === avr.PinState.Low;
  let clockWasLow = false;
  port.addListener(() => {
    if (Object.values(PINS).some((pin) => port.pinState(pin) === avr.PinState.High))
      throw new Error('The sketch drove an I2C line high.');
    if (clockWasLow && !pulledLow('SCL')) wire.pulseClock();
    clockWasLow = pulledLow('SCL');
  });
  cpu.readHooks[avr.portCConfig.PIN] = () =>
    Object.entries(PINS).reduce(
      (levels, [line, pin]) => (lowLine() === line || pulledLow(line) ? levels : levels | (1 << pin)),
      0,
    );
}

function connectI2c(cpu, hz, wire, now) {
  const twi = new avr.AVRTWI(cpu, avr.twiConfig, hz);
  const limits = { horizon: 0 };
  let transfer;
  let pending;
  const lowLine = () => (now() < wire.clockHeldUntil ? 'SCL' : wire.heldLow);
  /** While a line is held low, nothing on the bus completes. */
  const after = (bits, complete, stretch = 0) => {
    const ms = Math.max(0, wire.clockHeldUntil - now()) + stretch + (1000 * bits) / twi.sclFrequency;
    if (!wire.heldLow && ms < Infinity) pending = cpu.addClockEvent(complete, Math.round((ms * hz) / 1000));
  };

  twi.eventHandler = {
    start: () => after(1, () => twi.completeStart()),
    connectToSlave: (address, writing) =>
      after(
        9,
        () => {
          wire.speed = twi.sclFrequency / 1000;
          const bytes = writing ? wire.acknowledges(address, now()) && [] : wire.read(address, 32, now());
          transfer = bytes && { address, writing, bytes, position: 0 };
          twi.completeConnect(Boolean(transfer));
        },
        wire.stretch(),
      ),
    writeByte: (byte) =>
      after(9, () => {
        transfer.bytes.push(byte);
        twi.completeWrite(true);
      }),
    readByte: () => after(9, () => twi.completeRead(transfer.bytes[transfer.position++])),
    stop: () =>
      after(1, () => {
        if (transfer?.writing) wire.write(transfer.address, Buffer.from(transfer.bytes), now());
        transfer = undefined;
        twi.completeStop();
        // The chip raises no flag after a stop.
        cpu.data[TWCR] &= ~TWINT;
      }),
  };

  // The status bits cannot be written on the chip.
  cpu.writeHooks[TWSR] = (value) => {
    cpu.data[TWSR] = (cpu.data[TWSR] & IDLE) | (value & ~IDLE);
    return true;
  };
  // Switching the unit off ends any transfer, which avr8js does not know.
  const control = cpu.writeHooks[TWCR];
  cpu.writeHooks[TWCR] = (value) => {
    if (!(value & TWEN)) {
      cpu.clearClockEvent(pending);
      if (transfer?.writing) wire.write(transfer.address, Buffer.from(transfer.bytes), now());
      twi.busy = false;
      transfer = undefined;
      cpu.data[TWSR] |= IDLE;
    }
    return control(value);
  };
  skipWaiting(cpu, twi, lowLine, limits);
  connectPins(cpu, wire, lowLine);
  return limits;
}

module.exports = { connectI2c };
