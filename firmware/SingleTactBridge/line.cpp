#include "line.h"

#include "chip.h"

namespace line {

constexpr uint32_t BAUD_RATE = 115200;

#if defined(UDR0) && !defined(SINGLETACT_WIRE)

// Serial's buffer and its interrupt would take a tenth of the time that 16 boards leave for a frame.
constexpr uint8_t BEHIND_BYTES = 48;

static bool hasRoom() {
  return UCSR0A & _BV(UDRE0);
}

static void send(uint8_t value) {
  UDR0 = value;
}

#else

// Beyond those in Serial's own buffer.
constexpr uint8_t BEHIND_BYTES = 8;

// In some cores availableForWrite() is always 0. There, Serial.write() has to do the waiting.
static bool hasRoom() {
  static bool tellsRoom;
  if (Serial.availableForWrite() <= 0) return !tellsRoom;
  return tellsRoom = true;
}

static void send(uint8_t value) {
  Serial.write(value);
}

#endif

// The positions wrap by themselves.
static uint8_t queue[256];
static uint8_t head;
static uint8_t tail;

static uint8_t waiting() {
  return head - tail;
}

void begin() {
  Serial.begin(BAUD_RATE);
}

static __attribute__((noinline)) void waitUntilAtMost(uint8_t bytes) {
  while (waiting() > bytes) {
    if (!sendByte()) yield();
  }
}

void put(uint8_t value) {
  if (waiting() == sizeof queue - 1) waitUntilAtMost(sizeof queue - 2);
  queue[head++] = value;
}

bool sendByte() {
  if (waiting() == 0 || !hasRoom()) return false;
  send(queue[tail++]);
  return true;
}

void drain() {
  waitUntilAtMost(0);
}

bool isBehind() {
  return waiting() >= BEHIND_BYTES;
}

}
