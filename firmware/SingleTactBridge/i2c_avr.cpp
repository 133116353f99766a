// The back end on the AVR's own registers. It does the sketch's other work while a byte is on the wire, which Wire
// cannot, and so reads half as many boards again.
#include "i2c_port.h"

#ifndef SINGLETACT_WIRE
#include <util/twi.h>

#include "frames.h"
#include "line.h"
#include "session.h"

// The bus stands still between two bytes, and calls would double that time.
#define IN_PLACE static inline __attribute__((always_inline))

namespace i2c {
namespace port {

// A turn of the waiting loop takes about ten cycles.
constexpr uint16_t TURNS_PER_MS = F_CPU / 10000;
// No status of the chip has its low bits set.
constexpr uint8_t TIMED_OUT = 1;

void open() {
  TWCR = _BV(TWEN);
}

void close() {
  TWCR = 0;
}

void setClock(bool fast) {
  TWSR = 0;
  TWBR = ((fast ? F_CPU / 400000 : F_CPU / 100000) - 16) / 2;
}

// This takes about as long as a byte at 400 kHz.
static __attribute__((noinline)) void doChores() {
  if (!frames::step()) session::listen();
  line::sendByte();
}

IN_PLACE bool awaitBriefly(uint8_t mask, uint8_t wanted) {
  for (uint16_t left = TURNS_PER_MS; left > 0; left--) {
    if ((TWCR & mask) == wanted) return true;
  }
  return false;
}

static __attribute__((noinline)) bool awaitPatiently(uint8_t mask, uint8_t wanted) {
  for (uint8_t ms = 1; ms < patienceMs(); ms++) {
    doChores();
    if (awaitBriefly(mask, wanted)) return true;
  }
  return false;
}

IN_PLACE bool await(uint8_t mask, uint8_t wanted) {
  return awaitBriefly(mask, wanted) || awaitPatiently(mask, wanted);
}

IN_PLACE uint8_t awaitStatus() {
  return await(_BV(TWINT), _BV(TWINT)) ? TW_STATUS : TIMED_OUT;
}

IN_PLACE uint8_t shiftByte(bool acknowledge = false) {
  TWCR = _BV(TWINT) | _BV(TWEN) | (acknowledge ? _BV(TWEA) : 0);
  doChores();
  return awaitStatus();
}

IN_PLACE uint8_t start(uint8_t address, uint8_t direction) {
  TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTA);
  const uint8_t status = awaitStatus();
  if (status != TW_START) return status;
  TWDR = address << 1 | direction;
  return shiftByte();
}

IN_PLACE bool stop() {
  TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
  return await(_BV(TWSTO), 0);
}

IN_PLACE Result finish(uint8_t status, uint8_t expected) {
  const bool unanswered = status == TW_MT_SLA_NACK || status == TW_MR_SLA_NACK;
  const bool orderly = status == expected || unanswered || status == TW_MT_DATA_NACK;
  if (!orderly || !stop()) return STUCK;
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
  if (status != TW_MR_SLA_ACK) return finish(status, TW_MR_DATA_NACK);
  while (--count) {
    status = shiftByte(true);
    if (status != TW_MR_DATA_ACK) return STUCK;
    *data++ = TWDR;
  }
  status = shiftByte();
  *data = TWDR;
  return finish(status, TW_MR_DATA_NACK);
}

}
}

#endif
