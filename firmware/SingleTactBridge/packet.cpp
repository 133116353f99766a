#include "packet.h"

#include "board.h"
#include "crc.h"
#include "line.h"
#include "ticks.h"

namespace packet {

constexpr uint8_t DELIMITER = 0xC0;
constexpr uint8_t ESCAPE = 0xDB;
constexpr uint8_t ESCAPED_DELIMITER = 0xDC;
constexpr uint8_t ESCAPED_ESCAPE = 0xDD;
// Type and id.
constexpr uint8_t HEAD_LENGTH = 2;

static bool sending;
static uint8_t sequence;
static uint32_t sentSum;

// The longest request is a write: address, location and data. One byte more shows an overrun.
static uint8_t received[HEAD_LENGTH + 2 + board::MAX_WRITE + crc::LENGTH + 1];
static uint8_t filled;
static bool escaping;

void put(uint8_t value) {
  sentSum = crc::add(sentSum, value);
  if (value == DELIMITER || value == ESCAPE) {
    line::put(ESCAPE);
    value = value == DELIMITER ? ESCAPED_DELIMITER : ESCAPED_ESCAPE;
  }
  line::put(value);
}

void putWord(uint16_t value) {
  put(highByte(value));
  put(lowByte(value));
}

static void putLong(uint32_t value) {
  putWord(value >> 16);
  putWord(value);
}

void putAll(const uint8_t *values, uint8_t count) {
  while (count--) put(*values++);
}

void begin(uint8_t type, uint32_t time) {
  end();
  sending = true;
  sentSum = crc::START;
  put(type);
  put(sequence++);
  putLong(time);
}

void beginReply(uint8_t requestType, uint8_t id) {
  begin(REPLY | requestType, ticks::now());
  put(id);
}

void end() {
  if (!sending) return;
  sending = false;
  putLong(crc::finish(sentSum));
  delimit();
}

bool isOpen() {
  return sending;
}

void delimit() {
  line::put(DELIMITER);
}

static bool isSound(uint8_t length) {
  if (length < HEAD_LENGTH + crc::LENGTH || length == sizeof received) return false;
  uint32_t sum = crc::START;
  uint32_t claimed = 0;
  for (uint8_t i = 0; i < length; i++) {
    if (i < length - crc::LENGTH) sum = crc::add(sum, received[i]);
    else claimed = claimed << 8 | received[i];
  }
  return crc::finish(sum) == claimed;
}

Arrival receive(uint8_t value, Request &request) {
  const bool escaped = escaping;
  escaping = value == ESCAPE;
  if (escaping) return Arrival::NOTHING;
  if (value != DELIMITER) {
    if (escaped) value = value == ESCAPED_DELIMITER ? DELIMITER : ESCAPE;
    if (filled < sizeof received) received[filled++] = value;
    return Arrival::NOTHING;
  }

  const uint8_t length = filled;
  filled = 0;
  // A lone byte is what keeps a serial server's connection open.
  if (length <= 1) return Arrival::NOTHING;
  if (!isSound(length)) return Arrival::DAMAGED;
  request = {received[0], received[1], received + HEAD_LENGTH, uint8_t(length - HEAD_LENGTH - crc::LENGTH)};
  return Arrival::SOUND;
}

}
