// An I2C master on the chip's own registers. Wire would take a quarter longer for each frame, and in older cores it
// waits for ever on a stuck line.
#pragma once
#include <Arduino.h>

namespace i2c {

// The host gets these numbers.
enum Result : uint8_t { DONE = 0, ABSENT = 1, GARBLED = 2, STUCK = 3 };
enum Held : uint8_t { NEITHER = 0, DATA_LINE = 1, CLOCK_LINE = 2 };

void begin();

// 400 kHz, or 100.
void setFast(bool fast);
bool isFast();

Result write(uint8_t address, const uint8_t *data, uint8_t count);
Result read(uint8_t address, uint8_t *data, uint8_t count);

// The line that the last transfer found low, and could not free.
Held heldLine();

// How often a stuck bus was freed. It wraps.
uint8_t timesCleared();

}
