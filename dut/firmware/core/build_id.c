/* In a file of its own, so that a new id recompiles nothing else. */
#include "protocol.h"

#ifndef RB_BUILD_ID
#define RB_BUILD_ID unknown
#endif

#define QUOTED(text) #text
#define EXPANDED(text) QUOTED(text)

const char rb_build_id[] = EXPANDED(RB_BUILD_ID);
