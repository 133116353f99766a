// Packs new frames into packets, and decides when a packet leaves.
#pragma once
#include "board.h"

namespace frames {

// `previousIndex` is that of the board's last frame sent. For its first, give the frame's own.
void add(uint8_t address, const board::Frame &frame, uint16_t previousIndex);

void sendIfDue();

}
