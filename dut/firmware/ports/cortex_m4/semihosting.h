/* The emulator's own stdin, stdout and stderr. The first two are the pipe of records.h. */
#ifndef RB_SEMIHOSTING_H
#define RB_SEMIHOSTING_H

void rb_semihosting_open(void);

/* Ends the emulator: with status 0 if `complaint` is NULL, or else with it on stderr. */
void rb_semihosting_exit(const char *complaint);

#endif
