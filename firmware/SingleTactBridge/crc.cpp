#include "crc.h"

#ifdef __AVR__
#define IN_FLASH PROGMEM
#define FROM_FLASH(entry) pgm_read_dword(&entry)
#else
#define IN_FLASH
#define FROM_FLASH(entry) entry
#endif

namespace crc {

constexpr uint32_t POLYNOMIAL = 0xEDB88320;

constexpr uint32_t divide(uint32_t value, uint8_t bits = 8) {
  return bits == 0 ? value : divide((value >> 1) ^ (value & 1 ? POLYNOMIAL : 0), bits - 1);
}

// The compiler works out the 256 entries, and they stay in flash.
#define ENTRIES_4(n) divide(n), divide(n + 1), divide(n + 2), divide(n + 3)
#define ENTRIES_16(n) ENTRIES_4(n), ENTRIES_4(n + 4), ENTRIES_4(n + 8), ENTRIES_4(n + 12)
#define ENTRIES_64(n) ENTRIES_16(n), ENTRIES_16(n + 16), ENTRIES_16(n + 32), ENTRIES_16(n + 48)
static const uint32_t TABLE[256] IN_FLASH = {ENTRIES_64(0), ENTRIES_64(64), ENTRIES_64(128), ENTRIES_64(192)};

uint32_t add(uint32_t sum, uint8_t value) {
  return (sum >> 8) ^ FROM_FLASH(TABLE[uint8_t(sum) ^ value]);
}

}
