// A set of I2C addresses, as it travels: address 0 is the lowest bit of the first byte.
#pragma once
#include <Arduino.h>
#include <string.h>

struct Addresses {
  uint8_t bits[16];

  inline __attribute__((always_inline)) bool has(uint8_t address) const { return bits[uint8_t(address / 8)] & maskOf(address); }
  void add(uint8_t address) { bits[address >> 3] |= maskOf(address); }
  void remove(uint8_t address) { bits[address >> 3] &= ~maskOf(address); }
  void clear() { memset(bits, 0, sizeof bits); }

  // No board has the addresses 0 to 3. In a watch request their bits give the newest version that the host reads.
  uint8_t hostVersion() const { return bits[0] & 0x0F; }

 private:
  static inline __attribute__((always_inline)) uint8_t maskOf(uint8_t address) {
    // An AVR shifts one bit at a time.
    uint8_t mask = address & 1 ? 2 : 1;
    if (address & 2) mask <<= 2;
    return address & 4 ? mask << 4 : mask;
  }
};
