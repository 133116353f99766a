#include "session.h"

#include "frames.h"
#include "i2c.h"
#include "jobs.h"
#include "packet.h"
#include "poller.h"
#include "stock.h"
#include "ticks.h"

namespace session {

// Every session starts in this version, since older hosts refuse a hello with any other.
constexpr uint8_t FIRST_VERSION = 1;
constexpr uint16_t HOST_GONE_MS = 3000;
// In hundreds of kHz.
constexpr uint8_t FAST_I2C = 4;
// A watch request. More would keep the boards waiting.
constexpr uint8_t BYTES_PER_TURN = 25;

static bool active;
static uint32_t heardAt;
static uint16_t damagedPackets;
// What has been heard, and waits for its turn.
static stock::Request stockRequest;
static packet::Request request;
static bool hasRequest;
static bool statusIsDue;
static uint8_t watchId;

static void end() {
  active = false;
  frames::finish();
  packet::end();
  poller::watch(Addresses{});
  jobs::forgetLastWrite();
  i2c::setFast(false);
}

static void sayHello() {
  packet::delimit();
  packet::begin(packet::HELLO, ticks::now());
  packet::put(FIRST_VERSION);
  packet::end();
}

// The request holds all that the host wants, so repeating it also mends a lost packet or a reset.
static void watch() {
  Addresses addresses;
  if (request.length != 1 + sizeof addresses) return;
  i2c::setFast(request.body[0] == FAST_I2C);
  memcpy(&addresses, request.body + 1, sizeof addresses);
  poller::watch(addresses);
  watchId = request.id;
  statusIsDue = true;
}

// It takes a turn of its own: together with its request, it would cost a full bus some frames.
static void sendStatus() {
  statusIsDue = false;
  frames::finish();
  packet::beginReply(packet::WATCH, watchId);
  packet::put(i2c::heldLine());
  packet::put(i2c::timesCleared());
  packet::putWord(poller::garbledReads() + damagedPackets);
  packet::putAll(poller::absent().bits, sizeof(Addresses));
  packet::end();
}

// Further requests wait in Serial's buffer.
bool listen() {
  if (Serial.available() <= 0 || hasRequest || stockRequest != stock::Request::NONE || jobs::isBusy()) return false;
  const uint8_t value = Serial.read();
  stockRequest = stock::receive(value);
  const packet::Arrival arrival = packet::receive(value, request);
  if (arrival == packet::Arrival::DAMAGED && active) damagedPackets++;
  hasRequest = arrival == packet::Arrival::SOUND;
  return true;
}

static void servePacket() {
  active = true;
  heardAt = millis();
  if (request.type == packet::WATCH) watch();
  else jobs::start(request);
  hasRequest = false;
}

static void serveStock() {
  // During a session, nothing without a CRC may reach flash.
  if (stockRequest != stock::Request::WRITE || !active) {
    end();
    if (stockRequest == stock::Request::KNOCK) sayHello();
    else stock::serve();
  }
  stockRequest = stock::Request::NONE;
}

void serve() {
  // It has to be asked more often than micros() wraps, also while nothing is stamped.
  if (!active) ticks::now();
  if (statusIsDue) sendStatus();
  for (uint8_t i = 0; i < BYTES_PER_TURN && listen(); i++) continue;
  if (hasRequest) servePacket();
  else if (stockRequest != stock::Request::NONE) serveStock();
  else if (active && !jobs::isBusy() && millis() - heardAt > HOST_GONE_MS) end();
}

}
