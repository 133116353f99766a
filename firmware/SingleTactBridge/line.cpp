#include "line.h"

namespace line {

constexpr uint32_t BAUD = 115200;
constexpr uint8_t BEHIND_BYTES = 24;

// The positions wrap by themselves.
static uint8_t queue[256];
static uint8_t head;
static uint8_t tail;

static uint8_t waiting() {
  return head - tail;
}

void begin() {
  Serial.begin(BAUD);
}

void put(uint8_t value) {
  while (waiting() == sizeof queue - 1) sendByte();
  queue[head++] = value;
}

bool sendByte() {
  if (waiting() == 0 || Serial.availableForWrite() == 0) return false;
  Serial.write(queue[tail++]);
  return true;
}

bool isBehind() {
  return waiting() >= BEHIND_BYTES;
}

}
