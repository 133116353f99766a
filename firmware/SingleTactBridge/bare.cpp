#include "bare.h"

namespace bare {

// A sound board fails too, whenever a frame is made between the two reads.
constexpr uint8_t MOST_FAILURES = 24;

// Only a new frame proves anything, since a board might repeat its last answer.
static bool bearsOut(const board::Frame &asked, const board::Frame &unasked, uint16_t lastIndex) {
  const uint16_t step = unasked.index - lastIndex;
  if (step == 0 || step > uint16_t(asked.index - lastIndex)) return false;
  return unasked.index != asked.index || unasked.output == asked.output;
}

static __attribute__((noinline)) i2c::Result tryBoth(uint8_t address, uint16_t lastIndex, Trial &trial,
                                                     board::Frame &frame) {
  board::Frame unasked;
  const i2c::Result tried = board::fetchFrame(address, unasked);
  if (tried == i2c::STUCK) return tried;
  const i2c::Result result = board::askForFrame(address, frame);
  if (result != i2c::DONE) return result;
  if (tried == i2c::DONE && bearsOut(frame, unasked, lastIndex)) {
    trial.passed = true;
    frame = unasked;
  } else if (frame.index != lastIndex) {
    trial.failures++;
  }
  return result;
}

i2c::Result readFrame(uint8_t address, uint16_t lastIndex, Trial &trial, board::Frame &frame) {
  if (board::isAimedAtFrame(address)) {
    if (trial.passed) return board::fetchFrame(address, frame);
    // After a request of the host's, the next read would not really be bare.
    const bool worthTrying = trial.failures < MOST_FAILURES && board::isUndisturbed(address);
    if (worthTrying) return tryBoth(address, lastIndex, trial, frame);
  }
  return board::askForFrame(address, frame);
}

}
