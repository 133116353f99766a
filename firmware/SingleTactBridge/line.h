// The serial line's way out: a queue to ride out bursts.
#pragma once
#include <Arduino.h>

namespace line {

void begin();

// Waits while the queue is full. That holds up every board alike, so the loss on a full line is shared evenly.
void put(uint8_t value);

// Sends one byte. False if there is none, or no room for it. To keep the line busy, call it every 0.1 ms.
bool sendByte();

// Waits until the queue is empty.
void drain();

// Bytes are coming faster than they leave.
bool isBehind();

}
