const assert = require('node:assert/strict');
const { parseChanges } = require('../../dist/src/settings/changes');
const { FlashBudget } = require('../../dist/src/settings/flash-budget');
const { check, fc } = require('../support/property');
const { onVirtualBus } = require('../support/virtual-bus');

const page = (board) => [...board.registers.subarray(0, 15)];
const packets = (board) => board.writes.map(({ location, data }) => [location, ...data]);

/** Worked out here from the manual's register map, not by the code under test. */
function pageAfter(before, { address = before[0], scaling = before[10] * 256 + before[11], accumulator = before[5] }) {
  return Object.assign([...before], { 0: address, 5: accumulator, 10: scaling >> 8, 11: scaling & 255 });
}

describe('settings, under a fake clock', () => {
  for (const transport of ['bridge', 'i2c']) {
    describe(`over ${transport}`, () => {
      const on = (boards, test) => () => onVirtualBus({ transport, boards }, test);

      for (const firmwareRevision of [0, 1, 255]) {
        it(
          `gives revision ${firmwareRevision} only the registers that change`,
          on([{ address: 8, firmwareRevision }], async (bus) => {
            assert.equal((await bus.write(8, { scaling: 300, address: 9, accumulator: 4 })).address, 9);
            assert.deepEqual(packets(bus.boards[0]), [
              [10, 1, 44],
              [0, 9],
            ]);
          }),
        );
      }

      for (const firmwareRevision of [2, 254]) {
        it(
          `gives revision ${firmwareRevision} the whole page with its checksum`,
          on([{ address: 8, firmwareRevision, factorySerialNumber: 0x1234 }], async (bus) => {
            const expected = pageAfter(page(bus.boards[0]), { scaling: 300, address: 9 });
            await bus.write(8, { scaling: 300, address: 9 });
            assert.deepEqual(packets(bus.boards[0]), [
              [0, ...expected, expected.reduce((sum, byte) => sum + byte) % 256],
            ]);
          }),
        );
      }

      it(
        'skips a write that changes nothing, even under load',
        on([{ address: 8, load: () => 200 }], async (bus) => {
          assert.equal((await bus.write(8, { scaling: 100 })).scaling, 100);
          assert.deepEqual(packets(bus.boards[0]), []);
        }),
      );

      it(
        'tares a calibrated board by writing its page unchanged',
        on([{ address: 8, firmwareRevision: 1, calibrated: true, load: () => 50 }], async (bus) => {
          const before = page(bus.boards[0]);
          assert.equal((await bus.write(8, undefined, true)).baseline, 8050);
          assert.deepEqual(packets(bus.boards[0]), [[0, ...before, 0]]);
        }),
      );

      const refusals = [
        ['SENSOR_ABSENT', 'an absent board', [{ address: 8 }], 9, { scaling: 200 }],
        ['ADDRESS_IN_USE', 'a taken address', [{ address: 8 }, { address: 9 }], 8, { address: 9 }],
        ['SHARED_ADDRESS', 'a move through 4 among several', [{ address: 4 }, { address: 12 }], 4, { address: 20 }],
        ['SHARED_ADDRESS', 'a move to 4 among several', [{ address: 8 }, { address: 127 }], 8, { address: 4 }],
        [
          'SHARED_ADDRESS',
          'a move to 4 beside a board that has it',
          [{ address: 12 }, { address: 4 }],
          12,
          { address: 4 },
        ],
        ['SHARED_ADDRESS', 'scaling through 4 among several', [{ address: 8 }, { address: 16 }], 4, { scaling: 200 }],
        [
          'SETTINGS_PROTECTED',
          'scaling a calibrated board',
          [{ address: 8, calibrated: true, firmwareRevision: 2 }],
          8,
          { scaling: 200 },
        ],
        [
          'SETTINGS_PROTECTED',
          'the gain of a calibrated board',
          [{ address: 8, calibrated: true, firmwareRevision: 1 }],
          8,
          { referenceGain: 2 },
        ],
        ['SENSOR_LOADED', 'a write under load', [{ address: 8, load: () => 40 }], 8, { scaling: 200 }],
        ['SENSOR_LOADED', 'a tare under tension', [{ address: 8, load: () => -40 }], 8, undefined],
      ];
      for (const [code, what, boards, address, changes] of refusals) {
        it(
          `refuses ${what} with ${code}, and writes nothing`,
          on(boards, async (bus) => {
            await assert.rejects(bus.write(address, changes), { code });
            assert.deepEqual(bus.boards.flatMap(packets), []);
          }),
        );
      }

      it(
        'reports a corrupt calibration with its remedy, and does not write it back',
        on([{ address: 8, calibrated: true, firmwareRevision: 2 }], async (bus) => {
          bus.boards[0].registers[6] = 0;
          assert.match((await bus.run({ action: 'read', address: 8 })).warning, /power cycle/);
          await assert.rejects(bus.write(8, undefined), { code: 'SETTINGS_PROTECTED', message: /power cycle/ });
          assert.deepEqual(packets(bus.boards[0]), []);
        }),
      );

      it(
        'does not trust an acknowledgement',
        on([{ address: 8 }], async (bus) => {
          bus.boards[0].writeProtected = true;
          await assert.rejects(bus.write(8, { scaling: 200 }), {
            code: 'WRITE_NOT_VERIFIED',
            message: /scaling 100 instead of 200/,
          });
          await assert.rejects(bus.write(8, { address: 9 }), { code: 'WRITE_NOT_VERIFIED' });
          bus.boards[0].load = () => 50;
          await assert.rejects(bus.write(8, undefined, true), { code: 'WRITE_NOT_VERIFIED' });
        }),
      );

      for (const [present, listed] of [
        [[], []],
        [[4], [4]],
        [[9], [9]],
        [
          [5, 6, 127],
          [5, 6, 127],
        ],
        [
          [4, 9],
          [4, 9],
        ],
      ]) {
        it(
          `scans boards at [${present}] as [${listed}]`,
          on(
            present.map((address) => ({ address })),
            async (bus) => {
              assert.deepEqual(
                (await bus.run({ action: 'scan', from: 4, to: 127 })).map(({ address }) => address),
                listed,
              );
            },
          ),
        );
      }

      // Scaling comes in whole hundredths. Below 103, one step is more than 5 counts, and no value need be that close.
      it('suggests the scaling that brings full scale to 512 ± 2 counts', () =>
        check(
          fc.asyncProperty(
            fc.integer({ min: 270, max: 700 }).map((half) => 2 * half),
            (fullScale) =>
              onVirtualBus({ transport, boards: [{ address: 8 }] }, async (bus) => {
                const [board] = bus.boards;
                board.load = () => fullScale / 2;
                const suggestion = await bus.run({ action: 'suggestScaling', address: 8, load: 5, fsr: 10 });
                board.load = () => 0;
                await bus.write(8, suggestion);
                board.load = () => fullScale;
                const { raw } = await bus.run({ action: 'frame', address: 8 });
                assert.ok(Math.abs(raw - 255 - 512) <= 2, `${raw - 255} counts at ${suggestion.scaling}`);
              }),
          ),
          25,
        ));

      it('leaves the old settings or the new, and reports success only for the new, whatever fails at any step', async () => {
        const outcomes = new Set();
        const scenario = fc.record({
          firmwareRevision: fc.constantFrom(0, 2),
          changes: fc.constantFrom(
            { scaling: 777 },
            { address: 21 },
            { address: 21, scaling: 777 },
            { accumulator: 5, scaling: 777 },
            undefined,
          ),
          fault: fc.constantFrom('stale', 'corrupt', 'ones', 'unplug', 'deaf'),
          step: fc.integer({ min: 0, max: 60 }),
          length: fc.integer({ min: 1, max: 4 }),
          noise: fc.infiniteStream(fc.integer({ min: 1, max: 255 })),
        });
        await check(
          fc.asyncProperty(scenario, ({ firmwareRevision, changes, fault, step, length, noise }) =>
            onVirtualBus(
              {
                transport,
                boards: [
                  { address: 8, firmwareRevision, factorySerialNumber: 0xbeef },
                  { address: 9, firmwareRevision, raw: 300 },
                ],
              },
              async (bus) => {
                const [board, neighbour] = bus.boards;
                const before = page(board);
                const wanted = pageAfter(before, changes ?? {});
                let transfers = 0;
                bus.listen(9);
                bus.wire.fault = ({ kind, address, bytes }) => {
                  if (address === 9 || transfers++ < step || transfers > step + length) return undefined;
                  if (fault === 'stale') return 'nack';
                  if (kind === 'read' && fault === 'corrupt')
                    bytes[noise.next().value % bytes.length] ^= noise.next().value;
                  if (kind === 'read' && fault === 'ones') bytes.fill(255);
                  if (fault === 'unplug') setTimeout(() => bus.unplug());
                  if (fault === 'deaf') bus.bridge.deaf = true;
                  setTimeout(() => {
                    bus.plugged = true;
                    bus.bridge.deaf = false;
                  }, 700 * length);
                  return undefined;
                };
                const outcome = await bus.write(8, changes).then(
                  () => 'success',
                  ({ code }) => code,
                );
                outcomes.add(outcome);
                assert.deepEqual(
                  page(board),
                  outcome === 'success' || String(page(board)) !== String(before) ? wanted : before,
                );
                assert.deepEqual(neighbour.writes, []);
              },
            ),
          ),
          250,
        );
        assert.ok(outcomes.has('success') && outcomes.has('LINK_LOST'), [...outcomes].join());
      });
    });
  }

  it('refuses what is no setting, and takes numbers as people type them', () => {
    for (const bad of [
      null,
      [],
      {},
      5,
      { scaling: 0 },
      { scaling: 65_536 },
      { scaling: 1.5 },
      { scaling: '' },
      { scaling: true },
      { address: 3 },
      { address: 128 },
      { calibrated: false },
    ]) {
      assert.throws(() => parseChanges(bad), { code: 'INVALID_INPUT' }, JSON.stringify(bad));
    }
    assert.deepEqual(parseChanges({ address: '0X0a', scaling: ' 250 ' }), { address: 10, scaling: 250 });
  });

  it('limits flash writes per board to 12 a minute and 100 a day, also when the board moves', () => {
    const budget = new FlashBudget();
    const times = [];
    for (let now = 0, address = 8; now < 86_400_000; now += 1000) {
      if (budget.refusal(address, now)) continue;
      budget.spend(address, now);
      budget.move(address, (address ^= 1));
      times.push(now);
    }
    assert.deepEqual([times.filter((time) => time < 60_000).length, times.length], [12, 100]);
    assert.equal(budget.refusal(20, 1000), undefined);
  });
});
