#include "commands.h"

#include <string.h>

#include "capture.h"
#include "chain.h"
#include "link.h"

#define STATUS_OFFSET 3u

static bool is_set_up;
static rb_rate rate;
static uint16_t capture_id;
static struct {
    bool exists;
    uint16_t sequence;
    uint32_t crc;
} previous;

void rb_commands_init(void)
{
    is_set_up = false;
    capture_id = 0u;
    previous.exists = false;
}

static void stop(void)
{
    rb_port_stop_sampling();
    rb_capture_abandon();
    rb_port_trip(false);
}

/* Any body is accepted, so that a PC with a later protocol still learns this one's version. */
static rb_status hello(rb_writer *reply)
{
    rb_capture_abandon();
    rb_write_u16(reply, RB_PROTOCOL_VERSION);
    rb_write_u8(reply, rb_port_board.inputs);
    rb_write_u8(reply, rb_port_board.adc_bits);
    rb_write_u32(reply, rb_float_bits(rb_port_board.adc_reference));
    rb_write_u16(reply, RB_MAX_BLOCKS);
    rb_write_u16(reply, RB_MAX_OUTPUTS);
    rb_write_u16(reply, RB_MAX_STREAMS);
    rb_write_u16(reply, RB_MAX_SAMPLES_PER_CYCLE);
    rb_write_u16(reply, RB_COMMAND_OCTETS);
    rb_write_text(reply, rb_build_id);
    rb_write_text(reply, rb_port_board.name);
    rb_write_u32(reply, rb_link_errors());
    rb_write_u8(reply, RB_CAN_SHORTEN);
    return RB_OK;
}

static rb_status list_algorithms(rb_reader *command, rb_writer *reply)
{
    uint16_t index = rb_read_u16(command);
    if (!rb_read_all(command)) {
        return RB_MALFORMED;
    }
    for (;; index++) {
        const rb_algorithm *next = rb_chain_algorithm(index);
        if (next == NULL || reply->length + strlen(next->name) + 4u > reply->capacity) {
            return RB_OK;
        }
        rb_write_text(reply, next->name);
        rb_write_u8(reply, next->input_count);
        rb_write_u8(reply, next->setting_count);
        rb_write_u8(reply, next->output_count);
    }
}

static rb_status set_up(rb_reader *command)
{
    float samples_per_second;
    const rb_status status = rb_chain_set_up(command, &samples_per_second);
    if (status != RB_OK) {
        return status;
    }
    rb_capture_clear_streams();
    return rb_port_set_rate(samples_per_second, &rate) ? RB_OK : RB_BAD_RATE;
}

/* One refusal voids the whole setup, so that a part of a relay can never be started. */
static rb_status configure(uint16_t type, rb_reader *command)
{
    rb_status status = RB_NOT_SET_UP;
    stop();
    if (type == RB_SETUP) {
        status = set_up(command);
    } else if (is_set_up) {
        status = type == RB_BLOCK ? rb_chain_add_block(command) : rb_capture_add_streams(command);
    }
    is_set_up = status == RB_OK;
    return status;
}

static rb_status start(rb_reader *command, rb_writer *reply)
{
    const uint32_t samples = rb_read_u32(command);
    const uint32_t layout_tag = rb_read_u32(command);
    if (!rb_read_all(command) || samples == 0u) {
        return RB_MALFORMED;
    }
    if (!is_set_up) {
        return RB_NOT_SET_UP;
    }
    stop();
    rb_chain_reset();
    rb_capture_start(++capture_id, samples);
    rb_write_u16(reply, capture_id);
    rb_write_u32(reply, samples);
    rb_write_u32(reply, layout_tag);
    rb_write_u32(reply, rate.clock_hz);
    rb_write_u32(reply, rate.divider);
    rb_write_u8(reply, rb_port_board.adc_bits);
    rb_write_u8(reply, (uint16_t)rb_port_board.cost_unit);
    rb_port_start_sampling(samples);
    return RB_OK;
}

/* Its answer is a part of the capture, so there is none once the end has been sent. */
static bool shorten(rb_reader *command, rb_writer *reply)
{
    const uint16_t id = rb_read_u16(command);
    const uint32_t samples = rb_read_u32(command);
    rb_write_u16(reply, id);
    rb_write_u32(reply, samples);
    previous.exists = false;
    return rb_read_all(command) && rb_capture_shorten(id, samples);
}

static rb_status carry_out(uint16_t type, rb_reader *command, rb_writer *reply)
{
    switch (type) {
    case RB_HELLO:
        return hello(reply);
    case RB_ALGORITHMS:
        return list_algorithms(command, reply);
    case RB_SETUP:
    case RB_BLOCK:
    case RB_STREAMS:
        return configure(type, command);
    case RB_START:
        return start(command, reply);
    default:
        return RB_UNKNOWN_COMMAND;
    }
}

bool rb_commands_handle(rb_reader *message, uint32_t crc, rb_writer *reply)
{
    const uint16_t type = rb_read_u8(message);
    const uint16_t sequence = rb_read_u16(message);
    /* Answering the board's own messages would never end on a line that echoes. */
    if (message->failed || type >= RB_BOOT) {
        return false;
    }
    if (previous.exists && sequence == previous.sequence && crc == previous.crc) {
        return true;
    }
    previous.exists = true;
    previous.sequence = sequence;
    previous.crc = crc;
    reply->length = 0u;
    rb_write_u8(reply, (uint16_t)(type + RB_REPLY));
    rb_write_u16(reply, sequence);
    rb_write_u8(reply, RB_OK);
    if (type == RB_SHORTEN) {
        return shorten(message, reply);
    }
    const rb_status status = carry_out(type, message, reply);
    reply->octets[STATUS_OFFSET] = (rb_octet)status;
    return true;
}
