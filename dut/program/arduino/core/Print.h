/* What can be printed to, and the serial ports. Nothing ever arrives on one. */
#pragma once
#include "Arduino.h"
#include "WString.h"

class Print {
public:
    virtual size_t write(uint8_t letter) = 0;
    virtual size_t write(const uint8_t *letters, size_t count);
    size_t write(const char *text, size_t count) { return write((const uint8_t *)text, count); }
    size_t write(const char *text) { return write(text, strlen(text)); }
    size_t write(int letter) { return write(uint8_t(letter)); }
    size_t write(unsigned letter) { return write(uint8_t(letter)); }
    size_t write(long letter) { return write(uint8_t(letter)); }
    size_t write(unsigned long letter) { return write(uint8_t(letter)); }
    virtual void flush() {}

    size_t print(const String &text) { return write(text.c_str(), text.length()); }
    size_t print(const char *text) { return write(text); }
    size_t print(char letter) { return write(uint8_t(letter)); }
    size_t print(int value, int base = DEC) { return print((long long)value, base); }
    size_t print(long value, int base = DEC) { return print((long long)value, base); }
    size_t print(long long value, int base = DEC);
    size_t print(unsigned value, int base = DEC) { return print((long long)value, base); }
    size_t print(unsigned long value, int base = DEC)
    {
        return print((long long)uint32_t(value), base);
    }
    size_t print(unsigned long long value, int base = DEC);
    size_t print(double value, int places = 2);
    size_t println() { return write("\r\n"); }
    template <class T> size_t println(T value) { return ended(print(value)); }
    template <class T> size_t println(T value, int format) { return ended(print(value, format)); }
    size_t printf(const char *format, ...);
    size_t vprintf(const char *format, va_list values);

private:
    size_t ended(size_t count) { return count + println(); }
};

class Stream : public Print {
public:
    virtual int available() { return nothing(0); }
    virtual int read() { return nothing(-1); }
    virtual int peek() { return nothing(-1); }
    void setTimeout(unsigned long milliseconds) { timeout_ = milliseconds; }
    long parseInt() { return timed_out(); }
    float parseFloat() { return timed_out(); }
    bool find(const char *) { return timed_out(); }
    size_t readBytes(void *, size_t) { return timed_out(); }
    size_t readBytesUntil(char, void *, size_t) { return timed_out(); }
    String readString() { return String("", timed_out()); }
    String readStringUntil(char) { return readString(); }

private:
    int nothing(int answer) { return yield(), answer; }
    unsigned timed_out() { return delay(timeout_), 0; }
    unsigned long timeout_ = 1000;
};

/* A letter takes ten bits on the wire, and writing waits while the buffer is full. The bench hears
 * port 0 only. */
class HardwareSerial : public Stream {
public:
    constexpr HardwareSerial(int port, int buffer = BUFFER) : port_(port), buffer_(buffer) {}
    template <class... Rest> void begin(unsigned long baud, Rest...)
    {
        letter_time_ = baud ? 10 * standin::SECOND / baud : 0;
    }
    void end() { flush(); }
    void setTxBufferSize(size_t size) { buffer_ = BUFFER + size; }
    void setRxBufferSize(size_t) {}
    void setDebugOutput(bool) {}
    operator bool() const { return true; }
    int availableForWrite();
    void flush() override;
    size_t write(uint8_t letter) override;
    using Print::write;
    /* Hands over a line that was never ended. */
    void finish();

private:
#ifdef ARDUINO_ARCH_ESP32
    static constexpr int BUFFER = 128;
#else
    static constexpr int BUFFER = 64;
#endif
    int port_, buffer_;
    int64_t letter_time_ = 10 * standin::SECOND / 115200, sent_at_ = 0;
};

extern HardwareSerial Serial, Serial1, Serial2, Serial3;
