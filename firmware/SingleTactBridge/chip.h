// Chooses the back end. With SINGLETACT_WIRE, the sketch uses only Arduino's Wire and Serial, and so builds for any
// chip. It is defined here where the AVR's registers are missing, and may be defined for an AVR too.
#pragma once
#include <Arduino.h>

#if !defined(TWCR) && !defined(SINGLETACT_WIRE)
#define SINGLETACT_WIRE
#endif
