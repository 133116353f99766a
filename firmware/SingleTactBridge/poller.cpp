#include "poller.h"

#include "board.h"
#include "frames.h"

namespace poller {

constexpr uint8_t ABSENT_AFTER_MISSES = 3;

struct Watched {
  uint8_t address;
  uint8_t misses : 7;
  bool hasFrame : 1;
  uint16_t lastIndex;

  bool isAbsent() const { return misses == ABSENT_AFTER_MISSES; }
};

static Watched boards[board::LAST_ADDRESS - board::FIRST_ADDRESS + 1];
static Addresses watched;
static uint8_t count;
static uint8_t nextPresent;
static uint8_t nextAbsent;
static uint16_t garbled;

// The boards that stay keep their order and their last index, so they lose no frame and repeat none.
void watch(const Addresses &addresses) {
  if (memcmp(&addresses, &watched, sizeof watched) == 0) return;
  const uint8_t upcoming = nextPresent;
  uint8_t kept = 0;
  for (uint8_t i = 0; i < count; i++) {
    if (addresses.has(boards[i].address)) boards[kept++] = boards[i];
    else if (i < upcoming) nextPresent--;
  }
  count = kept;
  for (uint8_t address = board::FIRST_ADDRESS; address <= board::LAST_ADDRESS; address++) {
    if (addresses.has(address) && !watched.has(address)) boards[count++] = {address, 0, false, 0};
  }
  watched = addresses;
}

static void poll(Watched &entry) {
  board::Frame frame;
  const i2c::Result result = board::readFrame(entry.address, frame);
  if (result == i2c::STUCK) return;
  if (result == i2c::ABSENT) {
    if (!entry.isAbsent()) entry.misses++;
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
static void tryOneAbsent() {
  if (count == 0) return;
  if (++nextAbsent >= count) nextAbsent = 0;
  if (boards[nextAbsent].isAbsent()) poll(boards[nextAbsent]);
}

bool pollNext() {
  while (nextPresent < count && boards[nextPresent].isAbsent()) nextPresent++;
  if (nextPresent < count) poll(boards[nextPresent++]);
  if (nextPresent < count) return false;
  nextPresent = 0;
  tryOneAbsent();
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
