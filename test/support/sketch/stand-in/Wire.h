// The least that a core's Wire declares. TIMEOUT_CALL is the one call for a timeout that this core adds to Stream's.
#pragma once
#include <Arduino.h>

struct TwoWire {
  void begin();
  void end();
  void setClock(uint32_t hertz);
  void beginTransmission(uint8_t address);
  size_t write(const uint8_t *data, size_t count);
  uint8_t endTransmission();
  size_t requestFrom(uint8_t address, size_t count);
  int read();
  void setTimeout(unsigned long ms);
#ifdef TIMEOUT_CALL
  void TIMEOUT_CALL;
#endif
};
extern TwoWire Wire;
