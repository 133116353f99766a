// The I2C master. It frees a bus that is stuck, and leaves the transfers to one of two back ends.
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

// A board that restarts can hold the clock for 50 ms. For a while, transfers wait that out.
void expectRestart();

// The line that the last transfer found low, and could not free.
Held heldLine();

// How often a stuck bus was freed. It wraps.
uint8_t timesCleared();

}
