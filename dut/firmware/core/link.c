#include "link.h"

#include "protocol.h"

#define LONGEST_RUN 0xFFu
#define COBS_OVERHEAD(octets) ((octets) / 254u + 2u)
#define RECEIVED_OCTETS (RB_COMMAND_OCTETS + RB_CRC_OCTETS)
#define MESSAGE_OCTETS (RB_LONGEST_FRAME_OCTETS + RB_CRC_OCTETS)
/* A message is written this far into the buffer, so that it can be encoded in place. */
#define HEADROOM COBS_OVERHEAD(MESSAGE_OCTETS)

static struct {
    rb_octet octets[RECEIVED_OCTETS];
    uint16_t length;
    uint16_t run_left;
    bool zero_follows;
    bool too_long;
} incoming;

static struct {
    rb_octet octets[HEADROOM + MESSAGE_OCTETS];
    uint16_t length;
    uint16_t sent;
} outgoing;

static uint32_t errors;

/* The CRC-32 of Ethernet and zlib, four bits at a time. */
static uint32_t crc32(const rb_octet *octets, uint16_t length)
{
    static const uint32_t table[16] = {
        0x00000000u, 0x1DB71064u, 0x3B6E20C8u, 0x26D930ACu, 0x76DC4190u, 0x6B6B51F4u,
        0x4DB26158u, 0x5005713Cu, 0xEDB88320u, 0xF00F9344u, 0xD6D6A3E8u, 0xCB61B38Cu,
        0x9B64C2B0u, 0x86D3D2D4u, 0xA00AE278u, 0xBDBDF21Cu,
    };
    uint32_t crc = 0xFFFFFFFFu;
    for (uint16_t n = 0u; n < length; n++) {
        crc ^= octets[n];
        crc = (crc >> 4) ^ table[crc & 0xFu];
        crc = (crc >> 4) ^ table[crc & 0xFu];
    }
    return ~crc;
}

static void await_frame(void)
{
    incoming.length = 0u;
    incoming.run_left = 0u;
    incoming.zero_follows = false;
    incoming.too_long = false;
}

void rb_link_init(void)
{
    await_frame();
    errors = 0u;
    /* A lone zero ends whatever the reset cut short. */
    outgoing.octets[0] = 0u;
    outgoing.length = 1u;
    outgoing.sent = 0u;
}

uint32_t rb_link_errors(void)
{
    return errors;
}

void rb_link_note_error(void)
{
    errors++;
}

static void keep(rb_octet octet)
{
    if (incoming.length < RECEIVED_OCTETS) {
        incoming.octets[incoming.length++] = octet;
    } else {
        incoming.too_long = true;
    }
}

static bool check_frame(rb_reader *message, uint32_t *crc)
{
    if (incoming.too_long || incoming.run_left != 0u || incoming.length <= RB_CRC_OCTETS) {
        return false;
    }
    const uint16_t length = (uint16_t)(incoming.length - RB_CRC_OCTETS);
    rb_reader trailer = {&incoming.octets[length], RB_CRC_OCTETS, false};
    *message = (rb_reader){incoming.octets, length, false};
    *crc = rb_read_u32(&trailer);
    return *crc == crc32(incoming.octets, length);
}

bool rb_link_receive(rb_octet octet, rb_reader *message, uint32_t *crc)
{
    if (octet == 0u) {
        const bool whole = check_frame(message, crc);
        if (!whole && (incoming.length > 0u || incoming.run_left > 0u)) {
            rb_link_note_error();
        }
        await_frame();
        return whole;
    }
    if (incoming.run_left > 0u) {
        keep(octet);
        incoming.run_left--;
    } else {
        if (incoming.zero_follows) {
            keep(0u);
        }
        incoming.run_left = (uint16_t)(octet - 1u);
        incoming.zero_follows = octet != LONGEST_RUN;
    }
    return false;
}

bool rb_link_transmit(void)
{
    const uint16_t before = outgoing.sent;
    while (outgoing.sent < outgoing.length && rb_port_send(outgoing.octets[outgoing.sent])) {
        outgoing.sent++;
    }
    return outgoing.sent != before;
}

bool rb_link_idle(void)
{
    return outgoing.sent == outgoing.length;
}

rb_writer rb_link_message(void)
{
    return (rb_writer){&outgoing.octets[HEADROOM], 0u, MESSAGE_OCTETS};
}

void rb_link_send(rb_writer *message)
{
    rb_write_u32(message, crc32(message->octets, message->length));
    uint16_t run_start = 0u;
    uint16_t end = 1u;
    for (uint16_t n = 0u; n < message->length; n++) {
        const rb_octet octet = message->octets[n];
        if (octet != 0u) {
            outgoing.octets[end++] = octet;
        }
        if (octet == 0u || (uint16_t)(end - run_start) == LONGEST_RUN) {
            outgoing.octets[run_start] = (rb_octet)(end - run_start);
            run_start = end++;
        }
    }
    outgoing.octets[run_start] = (rb_octet)(end - run_start);
    outgoing.octets[end++] = 0u;
    outgoing.length = end;
    outgoing.sent = 0u;
}
