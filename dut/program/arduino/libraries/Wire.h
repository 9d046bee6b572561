/* An I2C bus with nothing on it. A reading from a device cannot be made up, so it ends the run. */
#pragma once
#include "Arduino.h"

class TwoWire : public Stream {
public:
    template <class... Pins> bool begin(Pins...) { return true; }
    void setClock(uint32_t frequency) { byte_time = 9 * standin::SECOND / frequency; }
    void beginTransmission(int address) { write(address); }
    uint8_t endTransmission(bool = true) { return 2; /* no device answered */ }
    size_t write(uint8_t) override { return standin::pass(byte_time), 1; }
    using Print::write;
    uint8_t requestFrom(int address, int, int = true)
    {
        standin::stop('E',
                      "reads the I2C device at 0x%02x, which is not there. Put a stand-in for"
                      " its library in a folder that `include` names",
                      address);
    }

    int64_t byte_time = 90 * standin::US;
};

STANDIN_SHARED TwoWire Wire{};
