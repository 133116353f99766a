// The streaming bridge of node-red-contrib-singletact: SingleTact boards on I2C, a host on the serial port.
// It needs no library that the Arduino IDE lacks. ../README.md gives the protocol.

#include "i2c.h"
#include "jobs.h"
#include "line.h"
#include "poller.h"
#include "session.h"

// A round that takes longer is losing frames anyway.
constexpr uint8_t MOST_MS_BETWEEN_TURNS = 10;

void setup() {
  line::begin();
  i2c::begin();
}

// The host gets one short turn between two rounds of the boards, so that none of them waits a whole frame.
void loop() {
  const uint8_t startedAt = millis();
  while (!poller::pollNext() && uint8_t(millis() - startedAt) < MOST_MS_BETWEEN_TURNS) continue;
  session::serve();
  jobs::step();
  line::sendByte();
}
