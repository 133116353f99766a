// The least that the core of a 32-bit Arduino declares. It has no registers, no PROGMEM, and no min() or word().
#pragma once
#include <stddef.h>
#include <stdint.h>

static_assert(sizeof(int) == 4, "This is no 32-bit target.");

enum PinStatus { LOW, HIGH };
enum PinMode { INPUT, OUTPUT, INPUT_PULLUP };
static const uint8_t SDA = 21, SCL = 22;

#define lowByte(w) ((uint8_t)((w) & 0xff))
#define highByte(w) ((uint8_t)((w) >> 8))

extern "C" {
void pinMode(uint8_t pin, PinMode mode);
void digitalWrite(uint8_t pin, PinStatus level);
PinStatus digitalRead(uint8_t pin);
unsigned long millis();
unsigned long micros();
void delayMicroseconds(unsigned int us);
void yield();
}

struct SerialPort {
  void begin(unsigned long baud);
  int available();
  int read();
  int availableForWrite();
  size_t write(uint8_t value);
};
extern SerialPort Serial;
