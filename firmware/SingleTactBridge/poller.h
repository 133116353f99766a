// Reads the boards that the host has named, in turn and without a pause, and passes on each new frame once.
#pragma once
#include "addresses.h"

namespace poller {

void watch(const Addresses &addresses);

// Reads one board. True when that ends a round.
bool pollNext();

// The watched addresses at which nothing answers.
Addresses absent();

// How many reads brought something that was no frame. It wraps.
uint16_t garbledReads();

}
