// Packets in both directions: a body and its CRC, delimited as in SLIP (RFC 1055). Numbers are big-endian.
#pragma once
#include <Arduino.h>

namespace packet {

enum Type : uint8_t {
  // From the host. Each is answered by a packet of its type plus REPLY.
  READ = 0x01,
  WRITE = 0x02,
  WATCH = 0x05,
  SCAN = 0x06,
  // To the host.
  REPLY = 0x80,
  HELLO = 0x90,
  FRAMES = 0x91,
  DENSE_FRAMES = 0x92,
};

// Starts a packet, and ends the one before if that is still open.
void begin(uint8_t type, uint32_t time);
void beginReply(uint8_t requestType, uint8_t id);
void put(uint8_t value);
void putWord(uint16_t value);
void putAll(const uint8_t *values, uint8_t count);
void end();
bool isOpen();

// Parts the next packet from whatever else the host has received.
void delimit();

struct Request {
  uint8_t type;
  uint8_t id;
  const uint8_t *body;
  uint8_t length;
};

enum class Arrival : uint8_t { NOTHING, SOUND, DAMAGED };

// Takes a byte from the host. A sound request's body lasts until the next call.
Arrival receive(uint8_t value, Request &request);

}
