#include "jobs.h"

#include "board.h"
#include "frames.h"

namespace jobs {

// At 100 kHz a step takes up to 2 ms.
constexpr uint8_t SLOW_READ_STEP = 6;
constexpr uint8_t FAST_READ_STEP = 16;
constexpr uint8_t SCAN_LENGTH = 8;

static packet::Request job;
static bool busy;
// Bytes read, or addresses tried.
static uint8_t progress;
static uint8_t data[board::MAX_READ];

static struct {
  bool stands;
  uint8_t id;
  i2c::Result result;
} lastWrite;

static bool makesSense(const packet::Request &request) {
  switch (request.type) {
    case packet::READ: return request.length == 3 && request.body[2] >= 1 && request.body[2] <= board::MAX_READ;
    case packet::WRITE: return request.length > 2 && request.length <= 2 + board::MAX_WRITE;
    case packet::SCAN: return request.length == 1;
    default: return false;
  }
}

void start(const packet::Request &request) {
  if (!makesSense(request)) return;
  job = request;
  busy = true;
  progress = 0;
  data[0] = 0;
}

bool isBusy() {
  return busy;
}

void forgetLastWrite() {
  lastWrite.stands = false;
}

static void finish(i2c::Result result, const uint8_t *bytes, uint8_t count) {
  busy = false;
  frames::finish();
  packet::beginReply(job.type, job.id);
  packet::put(result);
  if (result == i2c::DONE) packet::putAll(bytes, count);
  packet::end();
}

static void stepRead() {
  const uint8_t address = job.body[0];
  const uint8_t location = job.body[1];
  const uint8_t count = job.body[2];
  const uint8_t most = i2c::isFast() ? FAST_READ_STEP : SLOW_READ_STEP;
  const uint8_t left = count - progress;
  const uint8_t piece = left < most ? left : most;
  const i2c::Result result = board::read(address, location + progress, data + progress, piece);
  progress += piece;
  if (result != i2c::DONE || progress == count) finish(result, data, count);
}

// The host repeats a write whose reply it did not get. Flash is written only once.
static void stepWrite() {
  const uint8_t address = job.body[0];
  const uint8_t location = job.body[1];
  const bool repeated = lastWrite.stands && lastWrite.id == job.id;
  if (!repeated) lastWrite = {true, job.id, board::write(address, location, job.body + 2, job.length - 2)};
  finish(lastWrite.result, nullptr, 0);
}

// A bit for each of eight addresses. A device that answers takes as long as all the others, so it ends the step.
static void stepScan() {
  i2c::Result result = i2c::ABSENT;
  while (result == i2c::ABSENT && progress < SCAN_LENGTH) {
    result = board::probe(job.body[0] + progress);
    if (result != i2c::ABSENT) data[0] |= 1 << progress;
    progress++;
  }
  if (result == i2c::STUCK) finish(result, nullptr, 0);
  else if (progress == SCAN_LENGTH) finish(i2c::DONE, data, 1);
}

void step() {
  if (!busy) return;
  if (job.type == packet::READ) stepRead();
  else if (job.type == packet::WRITE) stepWrite();
  else stepScan();
}

}
