// The clock that stamps everything. It counts 0.1 ms, and wraps after 4.97 days.
#pragma once
#include <Arduino.h>

namespace ticks {

constexpr uint16_t PER_MS = 10;

uint32_t now();

}
