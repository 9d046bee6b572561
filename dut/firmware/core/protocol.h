/* The numbers of the wire protocol, which docs/protocol.md describes. */
#ifndef RB_PROTOCOL_H
#define RB_PROTOCOL_H

#include "capacity.h"

#define RB_PROTOCOL_VERSION 1u

enum {
    RB_HELLO = 0x01,
    RB_ALGORITHMS = 0x02,
    RB_SETUP = 0x03,
    RB_BLOCK = 0x04,
    RB_STREAMS = 0x05,
    RB_START = 0x06,
    RB_SHORTEN = 0x07,
    RB_BOOT = 0x40,
    RB_DATA = 0x41,
    RB_END = 0x42,
    RB_REPLY = 0x80 /* added to the command's type */
};

typedef enum {
    RB_OK,
    RB_UNKNOWN_COMMAND,
    RB_MALFORMED,
    RB_NOT_SET_UP,
    RB_OVER_LIMIT,
    RB_UNKNOWN_ALGORITHM,
    RB_WRONG_SHAPE,
    RB_BAD_SETTING,
    RB_OUT_OF_MEMORY,
    RB_BAD_RATE
} rb_status;

/* In the answer to HELLO: the commands that a board may lack. */
#define RB_CAN_SHORTEN 0x01u

#define RB_NO_TRIP_OUTPUT 0xFFu
#define RB_FLOAT_BITS 32u
#define RB_MAX_DECISION_BITS 8u

#define RB_CRC_OCTETS 4u
#define RB_MAX_TEXT_OCTETS 200u
#define RB_REPLY_OCTETS 256u

/* A data frame ends with the sample that brings it to either of these. */
#define RB_FRAME_SAMPLES 64u
#define RB_FRAME_OCTETS 384u

#define RB_DATA_HEADER_OCTETS 8u
#define RB_LONGEST_SAMPLE_OCTETS (2u * RB_MAX_CHANNELS + 4u * RB_MAX_STREAMS)
#define RB_LONGEST_FRAME_OCTETS (RB_DATA_HEADER_OCTETS + RB_FRAME_OCTETS + RB_LONGEST_SAMPLE_OCTETS)

/* The same for every build of one source tree. */
extern const char rb_build_id[];

#endif
