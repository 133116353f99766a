#include "stock.h"

#include <stddef.h>

#include "board.h"
#include "line.h"
#include "ticks.h"

namespace stock {

constexpr uint8_t HEADER = 0xFF;
constexpr uint8_t FOOTER = 0xFE;
constexpr uint8_t MARK_LENGTH = 4;
constexpr uint8_t READ_COMMAND = 1;
constexpr uint8_t WRITE_COMMAND = 2;
// The end-of-packet byte and the footer.
constexpr uint8_t TAIL_LENGTH = 1 + MARK_LENGTH;
constexpr uint8_t KNOCK_ID = 0xB7;
constexpr uint8_t KNOCK_COUNT = 15;

// What follows the header.
static struct Fields {
  uint8_t address;
  uint8_t timeout;
  uint8_t id;
  uint8_t command;
  uint8_t location;
  uint8_t count;
  uint8_t rest[board::MAX_WRITE + TAIL_LENGTH];
} request;

static uint8_t headerBytes;
static uint8_t filled;

static bool makesSense() {
  if (request.count == 0) return false;
  if (request.command == READ_COMMAND) return request.count <= board::MAX_READ;
  return request.command == WRITE_COMMAND && request.count <= board::MAX_WRITE;
}

static Request classify(const uint8_t *footer) {
  for (uint8_t i = 0; i < MARK_LENGTH; i++) {
    if (footer[i] != FOOTER) return Request::NONE;
  }
  if (request.command == WRITE_COMMAND) return Request::WRITE;
  // A reply echoes all three, so a knock that was damaged on its way cannot make this sketch pass for a stock bridge.
  const bool knock = request.address == board::FIRST_ADDRESS && request.id == KNOCK_ID && request.count == KNOCK_COUNT;
  return knock ? Request::KNOCK : Request::READ;
}

Request receive(uint8_t value) {
  if (headerBytes < MARK_LENGTH) {
    headerBytes = value == HEADER ? headerBytes + 1 : 0;
    return Request::NONE;
  }
  uint8_t *const bytes = reinterpret_cast<uint8_t *>(&request);
  bytes[filled++] = value;
  if (filled < offsetof(Fields, rest)) return Request::NONE;

  const bool sensible = makesSense();
  const uint8_t length = offsetof(Fields, rest) + (request.command == WRITE_COMMAND ? request.count : 0) + TAIL_LENGTH;
  if (sensible && filled < length) return Request::NONE;
  headerBytes = filled = 0;
  return sensible ? classify(bytes + length - MARK_LENGTH) : Request::NONE;
}

static void putMark(uint8_t value) {
  for (uint8_t i = 0; i < MARK_LENGTH; i++) line::put(value);
}

// Unlike the stock bridge, it sets the timeout flag when no board answers, and sends zeros instead of old bytes.
void serve() {
  const uint32_t time = ticks::now();
  const bool reading = request.command == READ_COMMAND;
  const uint8_t count = reading ? request.count : 0;
  uint8_t data[board::MAX_READ];
  const i2c::Result result = reading ? board::read(request.address, request.location, data, count)
                                     : board::write(request.address, request.location, request.rest, request.count);
  putMark(HEADER);
  line::put(request.address);
  line::put(result != i2c::DONE);
  line::put(request.id);
  for (int8_t shift = 24; shift >= 0; shift -= 8) line::put(time >> shift);
  line::put(count);
  for (uint8_t i = 0; i < count; i++) line::put(result == i2c::DONE ? data[i] : 0);
  putMark(FOOTER);
}

}
