// The registers of SingleTact boards.
#pragma once
#include "i2c.h"

namespace board {

// Every board answers the first address as well as its own.
constexpr uint8_t FIRST_ADDRESS = 4;
constexpr uint8_t LAST_ADDRESS = 127;
constexpr uint8_t MAX_READ = 32;
constexpr uint8_t MAX_WRITE = 28;

struct Frame {
  uint16_t index;
  uint16_t output;
};

// With a request before the read, and without. The second needs a board whose last request was for the frame.
i2c::Result askForFrame(uint8_t address, Frame &frame);
i2c::Result fetchFrame(uint8_t address, Frame &frame);
bool isAimedAtFrame(uint8_t address);

// No `read` has sent a request since `askForFrame`.
bool isUndisturbed(uint8_t address);

i2c::Result read(uint8_t address, uint8_t location, uint8_t *data, uint8_t count);
i2c::Result write(uint8_t address, uint8_t location, const uint8_t *data, uint8_t count);

// Its frames are no longer read, so other reads need not leave it ready for that.
void forget(uint8_t address);

// Whether any device is there. It only reads.
i2c::Result probe(uint8_t address);

}
