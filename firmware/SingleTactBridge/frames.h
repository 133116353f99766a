// Packs new frames into packets, and decides when a packet leaves.
#pragma once
#include "board.h"

namespace frames {

// A slot is a number that stands for a board in its records. This one is shared by all that got no other.
constexpr uint8_t SHARED_SLOT = 31;

// From here on slots are given anew, and the host reads this version of the protocol.
void restart(uint8_t version);

// The highest output that a record can hold.
uint16_t maxOutput();

// These two only note what is to be done, so that the next read can start at once. `previousIndex` is that of the
// board's last record since `restart`. For its first, give the frame's own.
void add(uint8_t slot, uint8_t address, board::Frame frame, uint16_t previousIndex);
void endRound();

// Does a little of that: about 20 microseconds on an UNO. The first step stamps the record's time. False
// if there was nothing to do.
bool step();

// Does all that is left. It must come before any other packet.
void finish();

}
