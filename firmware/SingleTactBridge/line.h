// The serial line's way out: a queue in front of Serial's own 64 bytes, to ride out bursts.
#pragma once
#include <Arduino.h>

namespace line {

void begin();

// Waits while the queue is full. That holds up every board alike, so the loss on a full line is shared evenly.
void put(uint8_t value);

// Hands one byte to Serial. False if there is none, or no room for it.
bool sendByte();

// Bytes are coming faster than they leave.
bool isBehind();

}
