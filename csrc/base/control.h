/* The limits that all threads of one call share, and the signal to stop. */
#ifndef NETOPT_CONTROL_H
#define NETOPT_CONTROL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double deadline;   /* on the monotonic clock; infinite for none */
    size_t max_memory; /* bytes, for each workspace */
    int threads;
    int (*interrupted)(void *); /* asked now and then, and only on the calling thread */
    void *context;
    double next_question; /* when to ask `interrupted` again */
    int64_t stop;         /* shared between threads; once set it stays set */
} Control;

bool control_should_stop(Control *control, bool on_calling_thread);

#endif
