#include "frames.h"

#include "line.h"
#include "packet.h"
#include "ticks.h"

namespace frames {

// What the fields of a record can hold.
constexpr uint8_t MAX_GAP = 31;
constexpr uint8_t MAX_STEP = 3;
constexpr uint8_t SHORT_SLOTS = 16;
// The first two bits of a short record are those of its output, and are never both set.
constexpr uint16_t SHORT_MAX_OUTPUT = 1535;
constexpr uint8_t NOT_SHORT = 0xC0;
// In place of a step: the whole index comes after the record.
constexpr uint8_t INDEX_FOLLOWS = 0;
// A host that has lost a packet needs a whole index again. It gets one at least every 32 frames.
constexpr uint16_t INDEX_BLOCK = 0xFFE0;

constexpr uint8_t MAX_RECORDS = 64;
constexpr uint8_t MAX_AGE = 5 * ticks::PER_MS;

static bool dense;

// The record that is being packed, and what has been worked out for it.
static struct {
  uint8_t slot;
  uint8_t address;
  board::Frame frame;
  uint16_t previousIndex;
} noted;
static enum : uint8_t { IDLE, STAMP, PLACE, PUT, CLOSE, LOOK_AT_CLOCK } stage;
static uint32_t now;
static bool afterLull;
static uint8_t gap;

static uint8_t records;
static uint16_t firstAt;
static uint16_t lastAt;

void restart(uint8_t version) {
  finish();
  packet::end();
  dense = version >= 2;
}

uint16_t maxOutput() {
  return dense ? 2047 : 1023;
}

void add(uint8_t slot, uint8_t address, board::Frame frame, uint16_t previousIndex) {
  if (stage != IDLE) finish();
  noted.slot = slot;
  noted.address = address;
  noted.frame = frame;
  noted.previousIndex = previousIndex;
  stage = STAMP;
}

void endRound() {
  if (stage == IDLE) stage = LOOK_AT_CLOCK;
}

static uint16_t ticksSince(uint16_t time) {
  return uint16_t(now) - time;
}

static void place() {
  afterLull = ticksSince(lastAt) > MAX_GAP;
  if (!packet::isOpen() || afterLull) {
    packet::begin(dense ? packet::DENSE_FRAMES : packet::FRAMES, now);
    records = 0;
    firstAt = lastAt = now;
  }
  gap = ticksSince(lastAt);
  // A dense record counts pairs of ticks. The odd one is left for the next.
  if (dense) gap &= ~1;
  lastAt += gap;
}

// While the line has room, every record stands alone. When it has not, a step saves most of the bytes.
static uint8_t stepOf(uint16_t index, uint16_t previousIndex) {
  const uint16_t frames = index - previousIndex;
  const bool newBlock = (index ^ previousIndex) & INDEX_BLOCK;
  const bool hasSlot = !dense || noted.slot != SHARED_SLOT;
  return line::isBehind() && frames <= MAX_STEP && !newBlock && hasSlot ? frames : INDEX_FOLLOWS;
}

static void putVersion1(uint8_t indexStep) {
  packet::put(noted.address << 1 | gap >> 4);
  packet::put(gap << 4 | indexStep << 2 | highByte(noted.frame.output));
  packet::put(lowByte(noted.frame.output));
}

static void putDense(uint8_t indexStep) {
  const uint8_t high = highByte(noted.frame.output);
  const bool usual = indexStep == 1 && (gap == 2 || gap == 4);
  if (usual && noted.slot < SHORT_SLOTS && high <= highByte(SHORT_MAX_OUTPUT)) {
    packet::put(high << 5 | noted.slot << 1 | gap >> 2);
  } else {
    packet::put(NOT_SHORT | (MAX_STEP - indexStep) << 4 | gap >> 1);
    packet::put(noted.slot << 3 | high);
  }
  // Otherwise a steady load could make every record need an escape.
  packet::put(lowByte(noted.frame.output) ^ records);
  if (indexStep == INDEX_FOLLOWS) packet::put(noted.address);
}

static void put() {
  const uint8_t indexStep = stepOf(noted.frame.index, noted.previousIndex);
  if (dense) putDense(indexStep);
  else putVersion1(indexStep);
  if (indexStep == INDEX_FOLLOWS) packet::putWord(noted.frame.index);
  records++;
}

// Short packets arrive sooner, and long ones waste less of a busy line. After a lull, no other frame is near.
static void closeIfDue() {
  const bool due = !line::isBehind() && (afterLull || ticksSince(firstAt) >= MAX_AGE);
  if (due || records == MAX_RECORDS) packet::end();
}

bool step() {
  switch (stage) {
    case IDLE: return false;
    case STAMP:
      now = ticks::now();
      stage = PLACE;
      break;
    case PLACE:
      place();
      stage = PUT;
      break;
    case PUT:
      put();
      stage = CLOSE;
      break;
    case LOOK_AT_CLOCK:
      now = ticks::now();
      afterLull = ticksSince(lastAt) > MAX_GAP;
      stage = CLOSE;
      break;
    case CLOSE:
      closeIfDue();
      stage = IDLE;
  }
  return true;
}

void finish() {
  while (step()) continue;
}

}
