/* One thread's memory and work meter.
 *
 * Memory is kept from one graph to the next, so a warm workspace allocates nothing. Work is counted
 * in units of roughly a nanosecond. Choices are made on this count and never on the clock, which
 * is why a seed gives one result on every machine. */
#ifndef NETOPT_WORKSPACE_H
#define NETOPT_WORKSPACE_H

#include "base/control.h"
#include "base/status.h"

#define MAX_CHUNKS 48

typedef struct {
    char *bytes;
    size_t size;
} Buffer;

/* Arrays whose final size is not known when they are first needed. */
typedef enum { BUFFER_STATES, BUFFER_FLAGS, BUFFER_INDEX, BUFFER_TAPE, BUFFER_COUNT } BufferName;

typedef struct {
    int chunk;
    size_t used;
} Mark;

typedef struct {
    Control *control;
    bool on_calling_thread;
    int64_t work;       /* only grows */
    int64_t next_check; /* the value of `work` at which the control is next consulted */
    Status shortage;    /* set by a failed `take`, and cleared by `release` */
    size_t held;        /* bytes in chunks and buffers */
    Mark top;
    Buffer chunks[MAX_CHUNKS];
    Buffer buffers[BUFFER_COUNT];
} Workspace;

void workspace_init(Workspace *space, Control *control, bool on_calling_thread);
void workspace_free(Workspace *space);

/* Stack-like memory, aligned to 64 bytes. A failure gives NULL and sets `shortage`, so that a
 * function can take all of its arrays and then check once, with TRY(space->shortage). */
void *take_bytes(Workspace *space, size_t size);
void *take_zeroed_bytes(Workspace *space, size_t size);
#define TAKE(space, type, count) ((type *)take_bytes(space, sizeof(type) * (size_t)(count)))
#define TAKE_ZEROED(space, type, count) \
    ((type *)take_zeroed_bytes(space, sizeof(type) * (size_t)(count)))
/* Gives back all that was taken since `mark` was copied from `space->top`. */
void release(Workspace *space, Mark mark);

/* Makes a buffer at least `size` bytes long, keeping its contents. */
Status reserve(Workspace *space, BufferName name, size_t size);
void free_buffers(Workspace *space);

Status consult_control(Workspace *space);

static inline Status spend(Workspace *space, int64_t work)
{
    space->work += work;
    return space->work < space->next_check ? STATUS_OK : consult_control(space);
}

#endif
