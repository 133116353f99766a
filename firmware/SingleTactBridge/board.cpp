#include "board.h"

#include "addresses.h"

namespace board {

constexpr uint8_t READ_COMMAND = 1;
constexpr uint8_t WRITE_COMMAND = 2;
constexpr uint8_t END_OF_PACKET = 0xFF;
constexpr uint8_t FRAME_LOCATION = 128;
constexpr uint8_t FRAME_LENGTH = 6;
// An uncalibrated board reaches about 1310.
constexpr uint16_t MAX_OUTPUT = 2047;

// Boards whose last request was for the frame.
static Addresses aimedAtFrame;
static Addresses undisturbed;

// The addresses below are reserved, and 0 would reach every device on the bus.
static bool isAllowed(uint8_t address) {
  return address >= FIRST_ADDRESS && address <= LAST_ADDRESS;
}

static void loseAim(uint8_t address) {
  if (address == FIRST_ADDRESS) aimedAtFrame.clear();
  aimedAtFrame.remove(address);
  aimedAtFrame.remove(FIRST_ADDRESS);
}

static i2c::Result request(uint8_t address, uint8_t location, uint8_t count) {
  const uint8_t packet[] = {READ_COMMAND, location, count, END_OF_PACKET};
  return i2c::write(address, packet, sizeof packet);
}

bool isAimedAtFrame(uint8_t address) {
  return aimedAtFrame.has(address);
}

bool isUndisturbed(uint8_t address) {
  return undisturbed.has(address);
}

i2c::Result fetchFrame(uint8_t address, Frame &frame) {
  uint8_t bytes[FRAME_LENGTH];
  i2c::Result result = i2c::read(address, bytes, FRAME_LENGTH);
  if (result == i2c::DONE) {
    frame.index = uint16_t(bytes[0]) << 8 | bytes[1];
    frame.output = uint16_t(bytes[4]) << 8 | bytes[5];
    const bool allZeros = (frame.index | bytes[2] | bytes[3] | frame.output) == 0;
    if (frame.output > MAX_OUTPUT || allZeros) result = i2c::GARBLED;
  }
  if (result != i2c::DONE) aimedAtFrame.remove(address);
  return result;
}

i2c::Result askForFrame(uint8_t address, Frame &frame) {
  const i2c::Result result = request(address, FRAME_LOCATION, FRAME_LENGTH);
  if (result != i2c::DONE) {
    aimedAtFrame.remove(address);
    return result;
  }
  aimedAtFrame.add(address);
  undisturbed.add(address);
  return fetchFrame(address, frame);
}

i2c::Result read(uint8_t address, uint8_t location, uint8_t *data, uint8_t count) {
  if (!isAllowed(address)) return i2c::ABSENT;
  undisturbed.clear();
  i2c::Result result = request(address, location, count);
  if (result == i2c::DONE) result = i2c::read(address, data, count);
  if (location == FRAME_LOCATION && count == FRAME_LENGTH) return result;
  // A board may keep the location. Setting it back now takes one request, also when all boards were reached.
  const bool worthAiming = result == i2c::DONE && (address == FIRST_ADDRESS || aimedAtFrame.has(address));
  if (!worthAiming || request(address, FRAME_LOCATION, FRAME_LENGTH) != i2c::DONE) loseAim(address);
  return result;
}

i2c::Result write(uint8_t address, uint8_t location, const uint8_t *data, uint8_t count) {
  if (!isAllowed(address)) return i2c::ABSENT;
  uint8_t packet[3 + MAX_WRITE + 1] = {WRITE_COMMAND, location, count};
  memcpy(packet + 3, data, count);
  packet[3 + count] = END_OF_PACKET;
  loseAim(address);
  i2c::expectRestart();
  return i2c::write(address, packet, 3 + count + 1);
}

void forget(uint8_t address) {
  aimedAtFrame.remove(address);
}

i2c::Result probe(uint8_t address) {
  if (!isAllowed(address)) return i2c::ABSENT;
  uint8_t bytes[FRAME_LENGTH];
  return i2c::read(address, bytes, FRAME_LENGTH);
}

}
