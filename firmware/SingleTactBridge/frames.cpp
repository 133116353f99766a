#include "frames.h"

#include "line.h"
#include "packet.h"
#include "ticks.h"

namespace frames {

// A record is 7 bits of address, 5 of ticks since the record before, 2 of step and 10 of output.
constexpr uint8_t MAX_GAP = 31;
constexpr uint8_t MAX_STEP = 3;
// In place of a step: the whole index comes after the record.
constexpr uint8_t INDEX_FOLLOWS = 0;
// A host that has lost a packet needs a whole index again. It gets one at least every 32 frames.
constexpr uint16_t INDEX_BLOCK = ~31u;

constexpr uint8_t MAX_RECORDS = 64;
constexpr uint8_t MAX_AGE = 5 * ticks::PER_MS;

static uint8_t records;
static uint32_t firstAt;
static uint32_t lastAt;

// While the line has room, every record stands alone. When it has not, a step saves two bytes of five.
static uint8_t stepOf(uint16_t index, uint16_t previousIndex) {
  const uint16_t step = index - previousIndex;
  const bool newBlock = (index ^ previousIndex) & INDEX_BLOCK;
  return line::isBehind() && step <= MAX_STEP && !newBlock ? step : INDEX_FOLLOWS;
}

void add(uint8_t address, const board::Frame &frame, uint16_t previousIndex) {
  const uint32_t now = ticks::now();
  const bool afterLull = now - lastAt > MAX_GAP;
  if (!packet::isOpen() || afterLull) {
    packet::begin(packet::FRAMES, now);
    records = 0;
    firstAt = lastAt = now;
  }
  const uint8_t gap = now - lastAt;
  const uint8_t step = stepOf(frame.index, previousIndex);
  lastAt = now;
  packet::put(address << 1 | gap >> 4);
  packet::put(gap << 4 | step << 2 | highByte(frame.output));
  packet::put(lowByte(frame.output));
  if (step == INDEX_FOLLOWS) packet::putWord(frame.index);
  // Where frames are this far apart, waiting for another would only delay this one.
  const bool goesAlone = afterLull && !line::isBehind();
  if (++records == MAX_RECORDS || goesAlone) packet::end();
}

// Short packets arrive sooner, and long ones waste less of a busy line.
void sendIfDue() {
  if (!packet::isOpen() || line::isBehind()) return;
  const uint32_t now = ticks::now();
  if (now - lastAt > MAX_GAP || now - firstAt >= MAX_AGE) packet::end();
}

}
