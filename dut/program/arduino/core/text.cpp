/* Strings, numbers as text, and the serial ports. */
#include "Arduino.h"

using namespace standin;

char *standin_digits(long long value, char *text, int base)
{
    return strcpy(text, String(value, base).c_str());
}

char *dtostrf(double value, signed char width, unsigned char places, char *text)
{
    sprintf(text, "%*.*f", width, places, value);
    return text;
}

String::String(int value, int base) : String((long long)value, base) {}
String::String(long value, int base) : String((long long)value, base) {}
String::String(unsigned long value, int base) : String((unsigned)value, base) {}

String::String(long long value, int base) : String(value < 0 && base == DEC ? "-" : "")
{
    const unsigned long long bits = value;
    *this += String(value >= 0 ? bits : base == DEC ? -bits : uint32_t(bits), base);
}

String::String(unsigned long long value, int base)
{
    if (base < 2 || base > 36) base = DEC;
    char digits[64];
    size_t first = sizeof digits;
    do {
        digits[--first] = "0123456789abcdefghijklmnopqrstuvwxyz"[value % base];
    } while (value /= base);
    append(digits + first, sizeof digits - first);
}

String::String(double value, int places)
{
    char text[600];
    dtostrf(value, places + 2, places, text);
    append(text, strlen(text));
}

void String::append(const char *text, size_t length)
{
    text_ = (char *)realloc(text_, length_ + length + 1);
    if (length) memcpy(text_ + length_, text, length);
    text_[length_ += length] = 0;
}

String &String::operator=(const String &other)
{
    if (this != &other) {
        length_ = 0;
        append(other.text_, other.length_);
    }
    return *this;
}

void String::setCharAt(unsigned place, char letter)
{
    if (place < length_) text_[place] = letter;
}

void String::toCharArray(char *into, unsigned size, unsigned from) const
{
    snprintf(into, size, "%s", text_ + min(from, length_));
}

bool String::equalsIgnoreCase(const String &other) const
{
    String a = *this, b = other;
    a.toLowerCase();
    b.toLowerCase();
    return a == b;
}

bool String::startsWith(const String &start, unsigned from) const
{
    return from <= length_ && !strncmp(text_ + from, start.text_, start.length_);
}

bool String::endsWith(const String &ending) const
{
    return startsWith(ending, length_ - ending.length_);
}

int String::indexOf(const String &part, unsigned from) const
{
    const char *found = from < length_ ? strstr(text_ + from, part.text_) : nullptr;
    return found ? found - text_ : -1;
}

int String::lastIndexOf(const String &part, unsigned from) const
{
    int place = min(from, length_);
    while (place >= 0 && !startsWith(part, place)) place--;
    return place;
}

String String::substring(unsigned from, unsigned to) const
{
    const unsigned first = min(min(from, to), length_), last = min(max(from, to), length_);
    return String(text_ + first, last - first);
}

void String::replace(const String &part, const String &with)
{
    if (!part.length_) return;
    String result;
    unsigned done = 0;
    for (int found; (found = indexOf(part, done)) >= 0; done = found + part.length_) {
        result += substring(done, found) + with;
    }
    *this = result + substring(done);
}

void String::remove(unsigned from, unsigned count)
{
    if (from < length_) *this = substring(0, from) + substring(from + min(count, length_ - from));
}

void String::toLowerCase()
{
    for (char &letter : *this) letter = tolower((byte)letter);
}

void String::toUpperCase()
{
    for (char &letter : *this) letter = toupper((byte)letter);
}

void String::trim()
{
    unsigned first = 0, last = length_;
    while (first < last && isspace((byte)text_[first])) first++;
    while (first < last && isspace((byte)text_[last - 1])) last--;
    *this = substring(first, last);
}

size_t Print::write(const uint8_t *letters, size_t count)
{
    for (size_t n = 0; n < count; n++) write(letters[n]);
    return count;
}

static String capitals(String text)
{
    text.toUpperCase();
    return text;
}

size_t Print::print(long long value, int base) { return print(capitals(String(value, base))); }
size_t Print::print(unsigned long long value, int base)
{
    return print(capitals(String(value, base)));
}

/* The chips round a half upwards, and give up on what 32 bits cannot hold. */
size_t Print::print(double value, int places)
{
    if (isnan(value)) return print("nan");
    if (isinf(value)) return print("inf");
    if (fabs(value) > 4294967040.0) return print("ovf");
    const double scale = pow(10, places);
    char text[600];
    dtostrf(floor(fabs(value) * scale + 0.5) / scale, 1, places, text);
    return print(String(value < 0 ? "-" : "") + text);
}

size_t Print::vprintf(const char *format, va_list values)
{
    /* A chip's long has 32 bits, so "%ld" is right for an int32_t there. */
    String narrowed;
    bool converting = false;
    for (const char *at = format; *at; at++) {
        if (converting && *at == 'l' && at[-1] != 'l' && at[1] != 'l') continue;
        converting = *at == '%' ? !converting : converting && strchr("-+ #0123456789.*hlz", *at);
        narrowed += *at;
    }
    char text[4096];
    vsnprintf(text, sizeof text, narrowed.c_str(), values);
    return write(text);
}

size_t Print::printf(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const size_t count = vprintf(format, values);
    va_end(values);
    return count;
}

int standin_printf(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const size_t count = Serial.vprintf(format, values);
    va_end(values);
    return count;
}

HardwareSerial Serial(0), Serial1(1), Serial2(2), Serial3(3);

static char open_line[4096];
static size_t open_length;

int HardwareSerial::availableForWrite()
{
    pass(US);
    const int64_t backlog = max(sent_at_ - now(), 0);
    return max(buffer_ - 1 - (letter_time_ ? backlog / letter_time_ : 0), 0);
}

void HardwareSerial::flush() { pass(max(sent_at_ - now(), US)); }

size_t HardwareSerial::write(uint8_t letter)
{
    pass(max(sent_at_ - (buffer_ - 1) * letter_time_ - now(), US));
    sent_at_ = max(sent_at_, now()) + letter_time_;
    if (port_ != 0 || letter == 0) return 1;
    const bool ends = letter == '\n' || letter == '\r';
    if (!ends) open_line[open_length++] = letter;
    if (ends || open_length == sizeof open_line) finish();
    return 1;
}

void HardwareSerial::finish()
{
    if (open_length) tell('L', sent_at_, "%.*s", int(open_length), open_line);
    open_length = 0;
}
