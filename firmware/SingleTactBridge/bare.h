// Reads a board's frame, with a bare read once the board has shown that it serves those. A bare read has no request
// before it, and takes 7 bytes on the bus instead of 12.
#pragma once
#include "board.h"

namespace bare {

// What is known of one board. All zeros is nothing.
struct Trial {
  uint8_t failures : 7;
  bool passed : 1;
};

// `lastIndex` is that of the board's last frame.
i2c::Result readFrame(uint8_t address, uint16_t lastIndex, Trial &trial, board::Frame &frame);

}
