/* All that the core asks of the operating system: a clock, threads, atomic operations and pages. */
#ifndef NETOPT_PLATFORM_H
#define NETOPT_PLATFORM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Thread Thread;

double monotonic_seconds(void);

/* NULL where the system has no thread to give. */
Thread *thread_start(void (*body)(void *), void *argument);
/* Waits a few hundredths of a second at most. Returns true, and frees the thread, once it ends. */
bool thread_try_join(Thread *thread);

/* Returns the value from before the addition. */
int64_t shared_add(int64_t *counter, int64_t amount);
int64_t shared_read(int64_t *counter);

void *shared_pointer(void **place);
/* Stores memory from malloc if the place is still NULL, else frees it. Returns what is there. */
void *publish_once(void **place, void *memory);

/* Like realloc and free, but the memory grows without a copy and goes back to the system at once.
 * glibc's own does neither, once it has seen a large block freed. */
void *resize_pages(void *pages, size_t old_size, size_t size);
void free_pages(void *pages, size_t size);

#endif
