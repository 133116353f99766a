// The back end on Arduino's Wire library. It uses only what the Wire of every core has, but for the timeout.
#include "i2c_port.h"

#ifdef SINGLETACT_WIRE
#include <Wire.h>

#include "frames.h"
#include "line.h"

namespace i2c {
namespace port {

// What endTransmission() returns. The cores agree on little else.
constexpr uint8_t SENT = 0;
constexpr uint8_t DATA_REFUSED = 3;
// No transfer takes this long on a bus that works.
constexpr uint8_t HUNG_MS = 20;
constexpr uint8_t LOOK_AFTER_MS = 100;

static uint8_t timeoutMs;
// When a transfer last worked, or the lines were last seen high.
static uint32_t soundAt;

// Each core has its own name for the timeout. The compiler takes the first of these that fits.
template <class Bus>
static auto limit(Bus &bus, uint8_t ms, int, int) -> decltype(void(bus.setWireTimeout(1000UL * ms, true))) {
  bus.setWireTimeout(1000UL * ms, true);
}

template <class Bus>
static auto limit(Bus &bus, uint8_t ms, int, long) -> decltype(void(bus.setTimeOut(ms))) {
  bus.setTimeOut(ms);
}

template <class Bus>
static void limit(Bus &bus, uint8_t ms, long, long) {
  bus.setTimeout(ms);
}

void open() {
  Wire.begin();
  timeoutMs = 0;
}

void close() {
  Wire.end();
}

void setClock(bool fast) {
  Wire.setClock(fast ? 400000 : 100000);
}

// Wire does not return during a transfer, so the sketch's other work comes before it. Gives the time.
static uint32_t prepare() {
  frames::finish();
  while (line::sendByte()) continue;
  if (timeoutMs != patienceMs()) limit(Wire, timeoutMs = patienceMs(), 0, 0);
  return millis();
}

// Wire does not say why a transfer failed. On a stuck bus some cores wait, and others fail at once.
static Result outcome(bool done, uint32_t startedAt) {
  if (!done) {
    const uint32_t now = millis();
    if (now - startedAt >= HUNG_MS) return STUCK;
    if (now - soundAt < LOOK_AFTER_MS) return ABSENT;
    if (!linesAreHigh()) return STUCK;
  }
  soundAt = startedAt;
  return done ? DONE : ABSENT;
}

Result write(uint8_t address, const uint8_t *data, uint8_t count) {
  const uint32_t startedAt = prepare();
  Wire.beginTransmission(address);
  Wire.write(data, count);
  const uint8_t status = Wire.endTransmission();
  return status == DATA_REFUSED ? GARBLED : outcome(status == SENT, startedAt);
}

Result read(uint8_t address, uint8_t *data, uint8_t count) {
  const uint32_t startedAt = prepare();
  const bool done = Wire.requestFrom(int(address), int(count)) == count;
  for (uint8_t i = 0; done && i < count; i++) data[i] = Wire.read();
  return outcome(done, startedAt);
}

}
}

#endif
