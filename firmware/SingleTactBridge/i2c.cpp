#include "i2c_port.h"

#include "line.h"

namespace i2c {

#ifdef PIN_WIRE_SDA
static const uint8_t DATA_PIN = PIN_WIRE_SDA, CLOCK_PIN = PIN_WIRE_SCL;
#else
static const uint8_t DATA_PIN = SDA, CLOCK_PIN = SCL;
#endif

// As long as SMBus lets a device stretch the clock.
constexpr uint8_t USUAL_PATIENCE_MS = 25;
constexpr uint8_t RESTART_PATIENCE_MS = 100;
constexpr uint8_t HALF_PULSE_MICROS = 5;

static bool fastClock;
static Held held;
static uint8_t cleared;
static bool restarting;
static uint32_t restartedAt;

static void release() {
  pinMode(DATA_PIN, INPUT_PULLUP);
  pinMode(CLOCK_PIN, INPUT_PULLUP);
}

void begin() {
  release();
  port::open();
  port::setClock(fastClock);
}

void setFast(bool fast) {
  if (fast != fastClock) port::setClock(fast);
  fastClock = fast;
}

bool isFast() {
  return fastClock;
}

void expectRestart() {
  restarting = true;
  restartedAt = millis();
}

uint8_t patienceMs() {
  return restarting ? RESTART_PATIENCE_MS : USUAL_PATIENCE_MS;
}

Held heldLine() {
  return held;
}

uint8_t timesCleared() {
  return cleared;
}

static Held lowLine() {
  if (digitalRead(CLOCK_PIN) == LOW) return CLOCK_LINE;
  return digitalRead(DATA_PIN) == LOW ? DATA_LINE : NEITHER;
}

bool linesAreHigh() {
  port::close();
  release();
  delayMicroseconds(HALF_PULSE_MICROS);
  const bool high = lowLine() == NEITHER;
  begin();
  return high;
}

// A line is only ever pulled low or let go, never driven high. Some cores take a level only once a pin is an output.
static void pulse(uint8_t pin) {
  digitalWrite(pin, LOW);
  pinMode(pin, OUTPUT);
  digitalWrite(pin, LOW);
  delayMicroseconds(HALF_PULSE_MICROS);
  pinMode(pin, INPUT_PULLUP);
  delayMicroseconds(HALF_PULSE_MICROS);
}

// A board that lost count holds SDA until its byte is clocked out. A start and a stop then reset every board's port.
static void clear() {
  port::close();
  release();
  for (uint8_t i = 0; i < 9 && digitalRead(DATA_PIN) == LOW; i++) pulse(CLOCK_PIN);
  pulse(DATA_PIN);
  held = lowLine();
  if (held == NEITHER) cleared++;
  begin();
  // No byte is shifted on a stuck bus, and the host has to hear of it.
  line::drain();
}

static __attribute__((noinline)) void followRestart() {
  restarting = millis() - restartedAt <= RESTART_PATIENCE_MS;
}

static inline __attribute__((always_inline)) Result settle(Result result) {
  if (result == STUCK) clear();
  else held = NEITHER;
  if (restarting) followRestart();
  return result;
}

Result write(uint8_t address, const uint8_t *data, uint8_t count) {
  return settle(port::write(address, data, count));
}

Result read(uint8_t address, uint8_t *data, uint8_t count) {
  return settle(port::read(address, data, count));
}

}
