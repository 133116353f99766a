#include "session.h"

#include "i2c.h"
#include "jobs.h"
#include "packet.h"
#include "poller.h"
#include "stock.h"
#include "ticks.h"

namespace session {

constexpr uint8_t PROTOCOL_VERSION = 1;
constexpr uint16_t HOST_GONE_MS = 3000;
// In hundreds of kHz.
constexpr uint8_t FAST_I2C = 4;

static bool active;
static uint32_t heardAt;
static uint16_t damagedPackets;

static void end() {
  active = false;
  packet::end();
  poller::watch(Addresses{});
  jobs::forgetLastWrite();
  i2c::setFast(false);
}

static void sayHello() {
  packet::delimit();
  packet::begin(packet::HELLO, ticks::now());
  packet::put(PROTOCOL_VERSION);
  packet::end();
}

// The request holds all that the host wants, so repeating it also mends a lost packet or a reset.
static void watch(const packet::Request &request) {
  Addresses addresses;
  if (request.length != 1 + sizeof addresses) return;
  i2c::setFast(request.body[0] == FAST_I2C);
  memcpy(&addresses, request.body + 1, sizeof addresses);
  poller::watch(addresses);

  packet::beginReply(request.type, request.id);
  packet::put(i2c::heldLine());
  packet::put(i2c::timesCleared());
  packet::putWord(poller::garbledReads() + damagedPackets);
  packet::putAll(poller::absent().bits, sizeof addresses);
  packet::end();
}

static void takeAsPacket(uint8_t value) {
  packet::Request request;
  const packet::Arrival arrival = packet::receive(value, request);
  if (arrival == packet::Arrival::DAMAGED && active) damagedPackets++;
  if (arrival != packet::Arrival::SOUND) return;
  active = true;
  heardAt = millis();
  if (request.type == packet::WATCH) watch(request);
  else jobs::start(request);
}

static void takeAsStock(uint8_t value) {
  const stock::Request request = stock::receive(value);
  if (request == stock::Request::NONE) return;
  // During a session, nothing without a CRC may reach flash.
  if (request == stock::Request::WRITE && active) return;
  end();
  if (request == stock::Request::KNOCK) sayHello();
  else stock::serve();
}

void serve() {
  // It has to be asked more often than micros() wraps, also while nothing is stamped.
  if (!active) ticks::now();
  // Further requests wait in Serial's buffer. A few bytes at a time keep the boards from waiting.
  for (uint8_t i = 0; i < 12 && !jobs::isBusy() && Serial.available() > 0; i++) {
    const uint8_t value = Serial.read();
    takeAsStock(value);
    takeAsPacket(value);
  }
  if (active && !jobs::isBusy() && millis() - heardAt > HOST_GONE_MS) end();
}

}
