// The reads and writes of the stock bridge's protocol, which has no checksum. Its factory commands are left out.
#pragma once
#include <Arduino.h>

namespace stock {

enum class Request : uint8_t {
  NONE,
  READ,
  WRITE,
  // An ordinary read to a stock bridge. To this sketch, a host that asks whether it can stream.
  KNOCK,
};

// Takes a byte from the host, and tells what it completes.
Request receive(uint8_t value);

// Carries out the read or write that has just been completed, and replies.
void serve();

}
