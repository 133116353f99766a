#include "poller.h"

#include "board.h"
#include "frames.h"

namespace poller {

constexpr uint8_t ABSENT_AFTER_MISSES = 3;
// A board's first read takes longer, so new addresses join one in a round, or in a long round this far apart.
constexpr uint8_t NEWCOMER_SPACING = 8;

struct Watched {
  uint8_t address;
  uint8_t misses : 6;
  bool isNew : 1;
  bool hasFrame : 1;
  uint16_t lastIndex;

  bool isAbsent() const { return misses == ABSENT_AFTER_MISSES; }
};

static Watched boards[board::LAST_ADDRESS - board::FIRST_ADDRESS + 1];
static Addresses watched;
static uint8_t count;
static uint8_t next;
static uint8_t absentToTry;
static uint8_t pollsUntilNewcomer;
static uint16_t garbled;

// The boards that stay keep their order and their last index, so they lose no frame and repeat none.
void watch(const Addresses &addresses) {
  if (memcmp(&addresses, &watched, sizeof watched) == 0) return;
  const uint8_t upcoming = next;
  uint8_t kept = 0;
  for (uint8_t i = 0; i < count; i++) {
    if (addresses.has(boards[i].address)) {
      boards[kept++] = boards[i];
    } else {
      board::forget(boards[i].address);
      if (i < upcoming) next--;
    }
  }
  count = kept;
  for (uint8_t address = board::FIRST_ADDRESS; address <= board::LAST_ADDRESS; address++) {
    if (addresses.has(address) && !watched.has(address)) boards[count++] = {address, 0, true, false, 0};
  }
  watched = addresses;
}

static void poll(Watched &entry) {
  board::Frame frame;
  const i2c::Result result = board::readFrame(entry.address, frame);
  if (result == i2c::STUCK) return;
  const bool wasNew = entry.isNew;
  entry.isNew = false;
  if (wasNew) pollsUntilNewcomer = NEWCOMER_SPACING;
  else if (pollsUntilNewcomer > 0) pollsUntilNewcomer--;
  if (result == i2c::ABSENT) {
    entry.misses = wasNew || entry.isAbsent() ? ABSENT_AFTER_MISSES : entry.misses + 1;
    return;
  }
  entry.misses = 0;
  if (result == i2c::GARBLED) {
    garbled++;
    return;
  }
  if (entry.hasFrame && frame.index == entry.lastIndex) return;
  frames::add(entry.address, frame, entry.hasFrame ? entry.lastIndex : frame.index);
  entry.hasFrame = true;
  entry.lastIndex = frame.index;
}

// However many are absent, a round spends one unanswered byte on them.
static bool isDue(uint8_t position) {
  if (boards[position].isNew) return pollsUntilNewcomer == 0;
  return !boards[position].isAbsent() || position == absentToTry;
}

bool pollNext() {
  while (next < count && !isDue(next)) next++;
  if (next < count) poll(boards[next++]);
  if (next < count) return false;
  next = 0;
  if (++absentToTry >= count) absentToTry = 0;
  pollsUntilNewcomer = 0;
  return true;
}

Addresses absent() {
  Addresses addresses = {};
  for (uint8_t i = 0; i < count; i++) {
    if (boards[i].isAbsent()) addresses.add(boards[i].address);
  }
  return addresses;
}

uint16_t garbledReads() {
  return garbled;
}

}
