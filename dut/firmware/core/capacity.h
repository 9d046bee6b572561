/* How much the relay can hold. A small chip lowers these on the compiler's command line. */
#ifndef RB_CAPACITY_H
#define RB_CAPACITY_H

#define RB_MAX_CHANNELS 8u
#define RB_MAX_BLOCK_INPUTS 16u
#define RB_MAX_BLOCK_SETTINGS 32u

#ifndef RB_MAX_BLOCKS
#define RB_MAX_BLOCKS 64u
#endif
#ifndef RB_MAX_OUTPUTS
#define RB_MAX_OUTPUTS 320u
#endif
#ifndef RB_MAX_STREAMS
#define RB_MAX_STREAMS RB_MAX_OUTPUTS
#endif

/* The blocks' memory. A float is two words on a C2000, so these come to 48 K words. */
#ifndef RB_MEMORY_FLOATS
#define RB_MEMORY_FLOATS 22528u
#endif
#ifndef RB_SCRATCH_FLOATS
#define RB_SCRATCH_FLOATS 2048u
#endif

/* The longest command, before its CRC and COBS. */
#ifndef RB_COMMAND_OCTETS
#define RB_COMMAND_OCTETS 640u
#endif

/* A power of two, and more than twice the longest data frame. */
#ifndef RB_QUEUE_OCTETS
#define RB_QUEUE_OCTETS 4096u
#endif

#endif
