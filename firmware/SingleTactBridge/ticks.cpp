#include "ticks.h"

namespace ticks {

constexpr uint8_t MICROS_PER_TICK = 1000 / PER_MS;

static uint32_t count;
static uint32_t countedUntil;

// Dividing micros() would take 40 microseconds, and would wrap after 71 minutes.
uint32_t now() {
  const uint32_t time = micros();
  while (time - countedUntil >= MICROS_PER_TICK) {
    countedUntil += MICROS_PER_TICK;
    count++;
  }
  return count;
}

}
