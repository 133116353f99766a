/**
 * Holds what a station said against the true parts. It knows the documented rules, and nothing of the monitor's code.
 *
 * Some mishaps give a monitor the very readings and commands that a faultless sequence would. They stay in the shifts,
 * and what comes of them is counted under `undecidable`, by these rules and no others:
 *
 * - `stale name`: a name waits, since its part was taken away, was scanned after its press, or left no trace. The next
 *   part's scan does not arrive before its own press. That looks like a part that was scanned and pressed.
 * - `outside its signal`: a hit falls wholly outside the cycle that the PLC signalled, or a cycle spans two parts.
 * - `died under load`: a sensor drops to a constant 0, or comes back from it, in a press. That looks like a release or a start.
 * - `undershoot`: a second hit within the limits follows a sudden release within 100 ms. That looks like the sensor's
 *   swing after a sudden, partial fall in one press.
 * - `no trace`: an unscanned part's press does not show in the readings, and the green of the part before stays on.
 */
const { RECIPES, SETTLE } = require('./plan');

/** docs/internals/accuracy.md: no press whose true peak lies further than this outside its limits is `ok`. */
const UNCERTAINTY = 0.6;
/** Within this, a command and a reading may come in either order. */
const RACE_MS = 12;
/** Batches and ticks let a lamp lag by this much, and no stall below it can be told from a busy host. */
const LAG_MS = 400;
const UNDERSHOOT_MS = 100;

const overlaps = (a, b) => a.from <= b.to && b.from <= a.to;
const spanOf = ({ start, end, duration }) => ({ from: start, to: end ?? start + duration });

class Oracle {
  faults = [];
  undecidable = [];
  byField = {};

  constructor(plan, log) {
    Object.assign(this, { plan, log, bySignal: plan.setUp.cycleBy === 'signal' });
    // A long stall shows, so a command that waited in it counts from when it was sent.
    this.commands = log.commands.map((each) => ({ ...each, time: each.at - each.sent > LAG_MS ? each.sent : each.at }));
    this.parts = plan.parts.filter(({ hits }) => hits.length > 0).map((part) => this.withTrace(part));
    this.cycles = this.bySignal ? this.signalled() : this.pressed();
    this.nameCycles();
  }

  given(field) {
    return (this.byField[field] ??= this.commands.filter(({ command }) => field in command));
  }

  withTrace(part) {
    const span = spanOf(part);
    const loaded = this.log.loaded.filter((each) => overlaps(each, { from: span.from, to: span.to + 20 }));
    const seen = loaded.length > 0 ? { from: Math.max(span.from, loaded[0].from), to: loaded.at(-1).to } : undefined;
    const isInGap = this.log.gaps.some((gap) => overlaps(gap, span));
    return { ...part, span, seen, leavesTrace: Boolean(seen) || isInGap };
  }

  pressed() {
    return this.parts
      .filter(({ leavesTrace }) => leavesTrace)
      .map((part) => ({
        from: (part.seen ?? part.span).from,
        to: Math.min((part.seen ?? part.span).to, part.end) + SETTLE - RACE_MS,
      }));
  }

  signalled() {
    const signals = this.given('cycle').filter(({ accepted }) => accepted);
    return signals.flatMap(({ command, time }, i) => {
      if (command.cycle !== 'start') return [];
      const killed = this.plan.events.find(({ kind, at }) => kind === 'restart' && at > time).at;
      return [{ from: time, to: Math.min(killed, signals[i + 1]?.time ?? Infinity) }];
    });
  }

  /** The names that an observer without any fault would give each cycle. They differ where a scan races its start, or waits in a stall. */
  nameCycles() {
    const scans = this.given('part');
    const kills = this.plan.events.filter(({ kind }) => kind === 'restart');
    this.cycles.forEach((cycle, i) => {
      const before = this.cycles[i - 1] ?? { from: -Infinity, to: -Infinity, names: [] };
      const since = Math.max(before.from - RACE_MS, kills.findLast(({ at }) => at < cycle.from)?.at ?? -Infinity);
      const waits = ({ time, command: { part } }) =>
        time > since && (time > before.to || before.names.some((name) => name !== undefined && name !== part));
      const nameAt = (moment, by = 'time') => {
        const scan = scans.findLast((each) => each[by] < moment);
        return scan && waits(scan) ? scan.command.part : undefined;
      };
      cycle.names = [nameAt(cycle.from - RACE_MS), nameAt(cycle.from + RACE_MS), nameAt(cycle.from, 'at')];
    });
  }

  /** The values that a command's field may have had for a press that began in this span. One that waits in a stall may count or not. */
  inForce(field, { from, to }, initial) {
    const given = this.given(field);
    const earlier = given.findLast(({ at }) => at < from - RACE_MS);
    const racing = given.filter(({ sent, at }) => at >= from - RACE_MS && sent <= to + RACE_MS);
    return [earlier ? earlier.command[field] : initial, ...racing.map(({ command }) => command[field])];
  }

  /** By signal, a recipe counts from the start of the cycle. */
  beginningOf(part) {
    const to = (part.seen ?? part.span).from;
    const cycle = this.bySignal && this.cycles.find((each) => overlaps(each, part.span));
    return cycle ? { from: cycle.from, to: cycle.from } : { from: to, to };
  }

  /** Why these hits of a part are bad under every recipe that can have been in force. */
  badness(part, { hits = part.hits, isSetUp = false } = {}) {
    const beginning = this.beginningOf(part);
    const peak = Math.max(...hits.map((hit) => hit.peak));
    const whys = this.inForce('recipe', beginning, null).map((name) => {
      if (!RECIPES.has(name)) return 'its recipe is unknown';
      const { low, high } = RECIPES.get(name);
      if (peak > high + UNCERTAINTY || peak < low - UNCERTAINTY) return `its peak is ${peak.toFixed(2)} N`;
      // What a good press is like is still being learned in set-up.
      if (isSetUp) return undefined;
      if (!this.bySignal && hits.filter((hit) => hit.peak > low / 2 + UNCERTAINTY).length > 1)
        return 'it was hit twice';
      const hasEnvelope = this.plan.setUp.requireEnvelope || this.log.taught.get(name) < beginning.from - LAG_MS;
      return part.flaw && hasEnvelope ? `it has a ${part.flaw}` : undefined;
    });
    return whys.every(Boolean) ? whys[0] : undefined;
  }

  /** Why nothing could show that this bad part is bad. */
  excuseFor(part, isSetUp) {
    const isIn = (time) => time >= part.start && time <= part.end;
    if (this.plan.events.some(({ kind, at, ms }) => kind === 'dead' && (isIn(at) || isIn(at + ms))))
      return 'died under load';
    const [first, second] = part.hits;
    const isDip = second && second.at - first.at - first.ms < UNDERSHOOT_MS && first.shape(0.97) > 0.5;
    if (isDip && !this.badness(part, { isSetUp: true })) return 'undershoot';
    if (!this.bySignal) return undefined;
    const passes = (cycle) => {
      const hits = part.hits.filter(({ at, ms }) => overlaps(cycle, { from: at + 0.1 * ms, to: at + 0.9 * ms }));
      const isShared = this.parts.some((other) => other !== part && overlaps(cycle, other.span));
      return hits.length > 0 && (!this.badness(part, { hits, isSetUp }) || (isShared && this.isWeak(part)));
    };
    return this.cycles.some(passes) ? 'outside its signal' : undefined;
  }

  isWeak(part) {
    return this.inForce('recipe', this.beginningOf(part), null).some((name) =>
      part.hits.every(({ peak }) => peak < RECIPES.get(name)?.high),
    );
  }

  report(kind, at, text, excuse) {
    if (excuse) this.undecidable.push(excuse);
    else this.faults.push({ kind, seed: this.plan.seed, at: Math.round(at), text });
  }

  partsUnder(result) {
    return result.peak === null ? [] : this.parts.filter(({ span }) => overlaps(span, spanOf(result)));
  }

  checkPasses() {
    for (const result of this.log.results.filter(({ verdict }) => verdict === 'ok')) {
      const under = this.partsUnder(result);
      if (under.length === 0) this.report('bad part ok', result.start, 'nothing was pressed');
      for (const part of under) {
        const why = this.badness(part, { isSetUp: result.setup });
        if (why) this.report('bad part ok', part.start, `${part.name}: ${why}`, this.excuseFor(part, result.setup));
      }
    }
  }

  checkNames() {
    for (const result of this.log.results.filter(({ part }) => part !== undefined)) {
      const under = this.partsUnder(result);
      if (under.length === 0 || under.some(({ name }) => name === result.part)) continue;
      const isStale = this.cycles.some((cycle) => overlaps(cycle, spanOf(result)) && cycle.names.includes(result.part));
      const text = `${result.part} got the "${result.reason}" of ${under[0].name}`;
      this.report('wrong name', result.start, text, isStale && 'stale name');
    }
  }

  /** A second scan before a part's press has ended announces nothing new. One after its verdict is a new attempt. */
  checkCounts() {
    const named = this.log.results
      .map((result, order) => ({ ...result, order }))
      .filter(({ part }) => part !== undefined);
    const scans = this.given('part');
    for (const { name, end } of this.plan.parts) {
      const own = scans.filter(({ command }) => command.part === name);
      const verdicts = named.filter(({ part }) => part === name);
      let [least, most] = [own.length, own.length];
      if (own.length === 2) {
        const [first, second] = own;
        const isAfterVerdict = verdicts[0]?.order < second.resultsBefore;
        const isNext = scans.indexOf(second) === scans.indexOf(first) + 1;
        const isUndisturbed = isNext && !this.isDisturbed({ from: first.sent - LAG_MS, to: second.at + LAG_MS });
        const isPressOver =
          second.at > end || this.cycles.some(({ to }) => to > first.time && to < second.at + RACE_MS);
        least = isAfterVerdict && isUndisturbed && second.at > end + SETTLE + LAG_MS ? 2 : 1;
        most = isAfterVerdict || isPressOver || !isUndisturbed ? 2 : 1;
      }
      if (verdicts.length < least || verdicts.length > most)
        this.report(
          'not one verdict',
          own[0]?.at ?? end,
          `${name} was scanned ${own.length} times, and got [${verdicts.map(({ reason }) => reason)}]`,
        );
    }
  }

  isDisturbed(span) {
    return this.plan.events.some(({ at, ms }) => ms !== undefined && overlaps(span, { from: at, to: at + ms }));
  }

  /** A part is at the station from the start of its press until that of the next. */
  checkLamps() {
    this.parts.forEach((part, i) => {
      const there = { from: (part.seen ?? part.span).from + LAG_MS, to: this.parts[i + 1]?.start ?? Infinity };
      const green = this.log.greens.find((each) => overlaps(each, there));
      const why = green && there.from < there.to && this.badness(part);
      if (!why) return;
      const wasAnnounced = this.given('part').some(
        ({ at }) => at > green.from && at < Math.max(green.from, there.from) - LAG_MS,
      );
      const excuse =
        this.excuseFor(part) ?? (!part.leavesTrace && !wasAnnounced && !this.areFramesHeld(there) && 'no trace');
      this.report('bad part green', Math.max(green.from, there.from), `${part.name}: ${why}`, excuse);
    });
    for (const green of this.log.greens) {
      if (this.inForce('setup', { from: green.to - LAG_MS, to: green.to }, false).every(Boolean))
        this.report('green in set-up', green.to, 'set-up is on');
    }
  }

  areFramesHeld({ from }) {
    return this.plan.events.some(({ kind, at, ms }) => kind === 'frames held' && at < from - LAG_MS && at + ms > from);
  }

  /** Between a failure and the next pass there is an acknowledgement. */
  checkLock() {
    if (!this.plan.setUp.lockOnFailure) return;
    const acknowledged = this.given('acknowledge');
    let failure;
    for (const result of this.log.results.filter(({ setup }) => !setup)) {
      const isLifted = !failure || acknowledged.some(({ at }) => at >= failure.since && at <= result.at);
      if (isLifted) failure = undefined;
      if (result.verdict === 'ok' && result.start > failure?.at)
        this.report('ok while locked', result.start, `since "${failure.reason}"`);
      if (result.verdict !== 'ok')
        failure ??= { ...result, since: Math.min(result.at, result.start + result.duration) };
    }
  }

  /** Good parts have one hit, within the limits of their recipe. They pass if they get an `ok` under their own name. */
  tally() {
    const passed = new Set(
      this.log.results
        .filter((result) => result.verdict === 'ok' && this.partsUnder(result)[0]?.name === result.part)
        .map(({ part }) => part),
    );
    const isGood = (part) =>
      part.hits.length === 1 &&
      !part.flaw &&
      this.inForce('recipe', this.beginningOf(part), null).every(
        (name) => part.hits[0].peak >= RECIPES.get(name)?.low && part.hits[0].peak <= RECIPES.get(name)?.high,
      );
    const good = this.parts.filter(isGood);
    return {
      parts: this.plan.parts.length,
      bad: this.parts.filter((part) => this.badness(part)).length,
      good: good.length,
      passed: good.filter(({ name }) => passed.has(name)).length,
    };
  }
}

function audit(plan, log) {
  const oracle = new Oracle(plan, log);
  oracle.checkPasses();
  oracle.checkNames();
  oracle.checkCounts();
  oracle.checkLamps();
  oracle.checkLock();
  return { faults: oracle.faults, undecidable: oracle.undecidable, ...oracle.tally() };
}

module.exports = { audit };
