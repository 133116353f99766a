// A set of I2C addresses, as it travels: address 0 is the lowest bit of the first byte.
#pragma once
#include <Arduino.h>

struct Addresses {
  uint8_t bits[16];

  bool has(uint8_t address) const { return bits[address >> 3] & maskOf(address); }
  void add(uint8_t address) { bits[address >> 3] |= maskOf(address); }
  void remove(uint8_t address) { bits[address >> 3] &= ~maskOf(address); }
  void clear() { memset(bits, 0, sizeof bits); }

 private:
  static uint8_t maskOf(uint8_t address) { return 1 << (address & 7); }
};
