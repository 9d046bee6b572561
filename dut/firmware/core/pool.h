/* The pools behind rb_fixed, rb_history and rb_scratch. */
#ifndef RB_POOL_H
#define RB_POOL_H

#include <stdbool.h>

void rb_pool_free_all(void);
void rb_pool_free_scratch(void);
void rb_pool_clear_history(void);
/* True once a request has been refused, until everything is freed. */
bool rb_pool_exhausted(void);

#endif
