// CRC-32, as Ethernet and zip have it. With 16 bits, a noisy line would pass a damaged packet every few days.
#pragma once
#include <Arduino.h>

namespace crc {

constexpr uint8_t LENGTH = 4;
constexpr uint32_t START = 0xFFFFFFFF;

uint32_t add(uint32_t sum, uint8_t value);

inline uint32_t finish(uint32_t sum) {
  return ~sum;
}

}
