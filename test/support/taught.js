const { CycleMonitor } = require('../../dist/src/judging/cycle/monitor');
const { parseMonitorOptions } = require('../../dist/src/judging/monitor-options');
const { FAULTS } = require('./presses');

/** A new node's settings, with limits that every peak of a `Presser` is within, so that only its shape can fail it. */
const SETTINGS = { mode: 'cycle', trigger: 1, low: 4, high: 8, maxDuration: 10000, zeroTolerance: '30%' };

/** The faults that change a shape. A trapezoid's top is flat already. */
function faultsOf(shape) {
  return Object.entries(FAULTS).filter(([name]) => !(shape === 'trapezoid' && name.endsWith('top')));
}

/** A real monitor, and the presses that come down under it. */
class Bench {
  constructor(presser, saved) {
    Object.assign(this, { presser, results: [] });
    this.monitor = new CycleMonitor(parseMonitorOptions(SETTINGS).recipes, {
      result: (_, result) => this.results.push(result),
    });
    this.monitor.restoreRecipes(() => saved);
  }

  /** Teaches with the defaults, and returns another monitor that starts from what this one saved. */
  taughtAndRestarted() {
    this.monitor.command('', { teach: true });
    this.press(10);
    return new Bench(this.presser, JSON.parse(JSON.stringify(this.monitor.saveRecipes())));
  }

  /** The results of each press. */
  press(count, fault) {
    return Array.from({ length: count }, () => {
      this.monitor.feed('sensor', { payload: this.presser.press(fault) });
      return this.results.splice(0);
    });
  }
}

module.exports = { Bench, faultsOf, SETTINGS };
