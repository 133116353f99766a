#include "poller.h"

#include "bare.h"
#include "board.h"
#include "frames.h"

namespace poller {

constexpr uint8_t ABSENT_AFTER_MISSES = 3;
// A board's first reads take longer, so new addresses join one in a round, or in a long round this far apart.
constexpr uint8_t NEWCOMER_SPACING = 8;
// Among fewer boards, an extra read is too large a part of a round. Moving a board further takes too long.
constexpr uint8_t FEWEST_TO_REORDER = 11;
constexpr uint8_t MOST_PLACES = 12;

struct Watched {
  uint8_t address;
  uint8_t slot;
  uint8_t misses : 4;
  bool isNew : 1;
  bool hasFrame : 1;
  bool hasSlot : 1;
  // Its last read brought a new frame.
  bool wasFresh : 1;
  bare::Trial trial;
  uint16_t lastIndex;

  bool isAbsent() const { return misses == ABSENT_AFTER_MISSES; }
};

// A ring, in the order of reading.
static Watched boards[board::LAST_ADDRESS - board::FIRST_ADDRESS + 1];
static Addresses watched;
static uint8_t count;
static uint8_t next;
// How many places beyond the next is the last board that was read too early.
static uint8_t lastEarly;
static uint8_t slotsTaken;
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
      boards[i].hasSlot = false;
      boards[kept++] = boards[i];
    } else {
      board::forget(boards[i].address);
      if (i < upcoming) next--;
    }
  }
  count = kept;
  for (uint8_t address = board::FIRST_ADDRESS; address <= board::LAST_ADDRESS; address++) {
    if (!addresses.has(address) || watched.has(address)) continue;
    Watched &entry = boards[count++] = {};
    entry.address = address;
    entry.isNew = true;
  }
  watched = addresses;
  slotsTaken = lastEarly = 0;
  frames::restart(addresses.hostVersion());
}

static void passOn(Watched &entry, const board::Frame &frame) {
  if (!entry.hasSlot) {
    entry.slot = slotsTaken < frames::SHARED_SLOT ? slotsTaken++ : frames::SHARED_SLOT;
    entry.lastIndex = frame.index;
  }
  frames::add(entry.slot, entry.address, frame, entry.lastIndex);
  entry.hasFrame = entry.hasSlot = entry.wasFresh = true;
  entry.lastIndex = frame.index;
}

// True if it was read too early, and gave its last frame again. Inlined, it would find the entry anew at each use.
static __attribute__((noinline)) bool poll(Watched &entry) {
  board::Frame frame;
  const i2c::Result result = entry.hasFrame ? bare::readFrame(entry.address, entry.lastIndex, entry.trial, frame)
                                            : board::askForFrame(entry.address, frame);
  entry.wasFresh = false;
  if (result == i2c::STUCK) return false;
  const bool wasNew = entry.isNew;
  entry.isNew = false;
  if (wasNew) pollsUntilNewcomer = NEWCOMER_SPACING;
  else if (pollsUntilNewcomer > 0) pollsUntilNewcomer--;
  if (result == i2c::ABSENT) {
    entry.misses = wasNew || entry.isAbsent() ? ABSENT_AFTER_MISSES : entry.misses + 1;
    // Another board may come in its place.
    if (entry.isAbsent()) entry.trial = {};
    return false;
  }
  entry.misses = 0;
  if (result == i2c::GARBLED || frame.output > frames::maxOutput()) {
    garbled++;
    return false;
  }
  if (entry.hasFrame && frame.index == entry.lastIndex) return true;
  passOn(entry, frame);
  return false;
}

// However many are absent, a round spends one unanswered byte on them.
static bool isDue(uint8_t position) {
  if (boards[position].isNew) return pollsUntilNewcomer == 0;
  return !boards[position].isAbsent() || position == absentToTry;
}

static void pass() {
  next++;
  if (lastEarly > 0) lastEarly--;
}

// On a bus that is nearly full, a board that was read too early is just about to make its frame, and a round that is
// a little long would lose that. So it comes again after half a round: but only once, and it overtakes no other such.
static __attribute__((noinline)) void requeue(bool wasFresh) {
  uint8_t places = count / 2 > lastEarly ? count / 2 : lastEarly;
  if (!wasFresh || count < FEWEST_TO_REORDER || places > MOST_PLACES || places >= count - 1) {
    next++;
    lastEarly = count - 1;
    return;
  }
  lastEarly = places;
  const Watched early = boards[next];
  Watched *at = &boards[next];
  const Watched *const last = &boards[count - 1];
  while (places--) {
    Watched *const following = at == last ? boards : at + 1;
    *at = *following;
    at = following;
  }
  *at = early;
}

bool pollNext() {
  while (next < count && !isDue(next)) pass();
  if (next < count) {
    Watched &entry = boards[next];
    const bool wasFresh = entry.wasFresh;
    if (poll(entry)) requeue(wasFresh);
    else pass();
  }
  if (next < count) return false;
  frames::endRound();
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
