// The streaming bridge of node-red-contrib-singletact: SingleTact boards on I2C, a host on the serial port.
// For the UNO, Nano, Mega and Leonardo. It needs no library. docs/firmware.md gives the protocol.

#include "frames.h"
#include "i2c.h"
#include "jobs.h"
#include "line.h"
#include "poller.h"
#include "session.h"

void setup() {
  line::begin();
  i2c::begin();
}

void loop() {
  line::sendByte();
  session::serve();
  // A request gets one short step between two rounds of the boards, so that none of them waits a whole frame.
  const bool roundIsOver = poller::pollNext();
  if (roundIsOver || jobs::isOverdue()) jobs::step();
  frames::sendIfDue();
}
