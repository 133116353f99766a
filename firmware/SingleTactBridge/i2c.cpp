#include "i2c.h"

#include <util/twi.h>

#include "line.h"

namespace i2c {

// About 25 ms, which is as long as SMBus lets a device stretch the clock.
constexpr uint16_t PATIENCE = F_CPU / 400;
// No status of the chip has its low bits set.
constexpr uint8_t TIMED_OUT = 1;
constexpr uint8_t HALF_PULSE_MICROS = 5;

static bool fastClock;
static Held held;
static uint8_t cleared;

void begin() {
  pinMode(SDA, INPUT_PULLUP);
  pinMode(SCL, INPUT_PULLUP);
  setFast(fastClock);
  TWCR = _BV(TWEN);
}

void setFast(bool fast) {
  fastClock = fast;
  TWSR = 0;
  TWBR = ((fast ? F_CPU / 400000 : F_CPU / 100000) - 16) / 2;
}

bool isFast() {
  return fastClock;
}

Held heldLine() {
  return held;
}

uint8_t timesCleared() {
  return cleared;
}

static bool await(uint8_t mask, uint8_t wanted) {
  for (uint16_t left = PATIENCE; left > 0; left--) {
    if ((TWCR & mask) == wanted) return true;
  }
  return false;
}

static uint8_t awaitStatus() {
  return await(_BV(TWINT), _BV(TWINT)) ? TW_STATUS : TIMED_OUT;
}

// The serial line is fed while the byte is on the wire, where it costs no time.
static uint8_t shiftByte(bool acknowledge = false) {
  TWCR = _BV(TWINT) | _BV(TWEN) | (acknowledge ? _BV(TWEA) : 0);
  if (line::sendByte() && !fastClock) line::sendByte();
  return awaitStatus();
}

static uint8_t start(uint8_t address, uint8_t direction) {
  TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTA);
  const uint8_t status = awaitStatus();
  if (status != TW_START) return status;
  TWDR = address << 1 | direction;
  return shiftByte();
}

static bool stop() {
  TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
  return await(_BV(TWSTO), 0);
}

// A line is only ever pulled low or let go, never driven high.
static void pulse(uint8_t pin) {
  digitalWrite(pin, LOW);
  pinMode(pin, OUTPUT);
  delayMicroseconds(HALF_PULSE_MICROS);
  pinMode(pin, INPUT_PULLUP);
  delayMicroseconds(HALF_PULSE_MICROS);
}

// A board that lost count holds SDA until its byte is clocked out. A start and a stop then reset every board's port.
static void clear() {
  TWCR = 0;
  for (uint8_t i = 0; i < 9 && digitalRead(SDA) == LOW; i++) pulse(SCL);
  pulse(SDA);
  if (digitalRead(SCL) == LOW) held = CLOCK_LINE;
  else if (digitalRead(SDA) == LOW) held = DATA_LINE;
  else held = NEITHER;
  if (held == NEITHER) cleared++;
  begin();
  // No byte is shifted on a stuck bus, and the host has to hear of it.
  while (line::sendByte()) continue;
}

static Result finish(uint8_t status, uint8_t expected) {
  const bool unanswered = status == TW_MT_SLA_NACK || status == TW_MR_SLA_NACK;
  const bool orderly = status == expected || unanswered || status == TW_MT_DATA_NACK;
  if (!orderly || !stop()) {
    clear();
    return STUCK;
  }
  held = NEITHER;
  if (status == expected) return DONE;
  return unanswered ? ABSENT : GARBLED;
}

Result write(uint8_t address, const uint8_t *data, uint8_t count) {
  uint8_t status = start(address, TW_WRITE);
  for (uint8_t i = 0; i < count && (status == TW_MT_SLA_ACK || status == TW_MT_DATA_ACK); i++) {
    TWDR = data[i];
    status = shiftByte();
  }
  return finish(status, TW_MT_DATA_ACK);
}

Result read(uint8_t address, uint8_t *data, uint8_t count) {
  uint8_t status = start(address, TW_READ);
  for (uint8_t i = 0; i < count && (status == TW_MR_SLA_ACK || status == TW_MR_DATA_ACK); i++) {
    status = shiftByte(i + 1 < count);
    data[i] = TWDR;
  }
  return finish(status, TW_MR_DATA_NACK);
}

}
