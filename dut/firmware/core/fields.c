#include "fields.h"

#include "protocol.h"

#define EXPONENT_BITS UINT32_C(0x7F800000)

uint16_t rb_read_u8(rb_reader *reader)
{
    if (reader->left == 0u) {
        reader->failed = true;
        return 0u;
    }
    reader->left--;
    return *reader->next++;
}

uint16_t rb_read_u16(rb_reader *reader)
{
    const uint16_t low = rb_read_u8(reader);
    return (uint16_t)(low | (rb_read_u8(reader) << 8));
}

uint32_t rb_read_u32(rb_reader *reader)
{
    const uint32_t low = rb_read_u16(reader);
    return low | ((uint32_t)rb_read_u16(reader) << 16);
}

float rb_read_float(rb_reader *reader)
{
    rb_float_word word;
    word.bits = rb_read_u32(reader);
    /* A C2000 cannot tell NaN by comparing. */
    if ((word.bits & EXPONENT_BITS) == EXPONENT_BITS) {
        reader->failed = true;
        return 0.0f;
    }
    return word.value;
}

void rb_read_text(rb_reader *reader, char *text, uint16_t size)
{
    uint16_t length = rb_read_u8(reader);
    if (length >= size) {
        reader->failed = true;
        length = 0u;
    }
    for (uint16_t n = 0u; n < length; n++) {
        text[n] = (char)rb_read_u8(reader);
    }
    text[length] = '\0';
}

bool rb_read_all(const rb_reader *reader)
{
    return !reader->failed && reader->left == 0u;
}

void rb_write_u8(rb_writer *writer, uint16_t value)
{
    if (writer->length < writer->capacity) {
        writer->octets[writer->length++] = (rb_octet)(value & 0xFFu);
    }
}

void rb_write_u16(rb_writer *writer, uint16_t value)
{
    rb_write_u8(writer, value);
    rb_write_u8(writer, (uint16_t)(value >> 8));
}

void rb_write_u32(rb_writer *writer, uint32_t value)
{
    rb_write_u16(writer, (uint16_t)(value & 0xFFFFu));
    rb_write_u16(writer, (uint16_t)(value >> 16));
}

void rb_write_text(rb_writer *writer, const char *text)
{
    uint16_t length = 0u;
    while (length < RB_MAX_TEXT_OCTETS && text[length] != '\0') {
        length++;
    }
    rb_write_u8(writer, length);
    for (uint16_t n = 0u; n < length; n++) {
        rb_write_u8(writer, (uint16_t)text[n]);
    }
}
