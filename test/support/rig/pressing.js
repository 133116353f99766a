/**
 * Presses a rig's first board again and again, with half sines that are cut off at `peak` counts above `rest`. They
 * begin at rest, so that the first is whole. They skip the counts in which a zero follows drift, so that the peak is exact.
 */
function keepPressing(rig, rest, peak) {
  return rig.run(
    ({ boards: [board] }, rest, peak) => {
      let start;
      board.raw = undefined;
      board.load = (_seconds, frame) => {
        const counts = 1.25 * peak * Math.sin((Math.PI * (frame - (start ??= frame + 100))) / 100);
        return rest + (counts < 20 ? 0 : Math.min(peak, counts));
      };
    },
    rest,
    peak,
  );
}

module.exports = { keepPressing };
