// What a back end does for the I2C master: i2c_avr.cpp where the chip has the AVR's registers, and i2c_wire.cpp
// elsewhere.
#pragma once
#include "chip.h"
#include "i2c.h"

namespace i2c {

// For the back ends: how long a transfer may stand still before it is STUCK.
uint8_t patienceMs();

namespace port {

void open();
// Afterwards the two lines are ordinary pins.
void close();
void setClock(bool fast);

Result write(uint8_t address, const uint8_t *data, uint8_t count);
Result read(uint8_t address, uint8_t *data, uint8_t count);

}

// For a back end that cannot tell a stuck bus from an absent board: looks at the lines themselves.
bool linesAreHigh();

}
