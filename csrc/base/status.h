/* How a call into the core ended. Only STATUS_OK leaves a complete answer. */
#ifndef NETOPT_STATUS_H
#define NETOPT_STATUS_H

#include <stdbool.h>

typedef enum {
    STATUS_OK = 0,
    STATUS_STOPPED,      /* the deadline passed, or the user interrupted */
    STATUS_TOO_HARD,     /* past the work limit, or past what the engine can represent */
    STATUS_MEMORY_LIMIT, /* past the workspace's own limit */
    STATUS_OUT_OF_MEMORY /* the system refused an allocation */
} Status;

/* After these, a cheaper method may still give an answer. */
static inline bool is_past_limit(Status status)
{
    return status == STATUS_TOO_HARD || status == STATUS_MEMORY_LIMIT;
}

#define TRY(call)                \
    do {                         \
        Status tried_ = (call);  \
        if (tried_ != STATUS_OK) \
            return tried_;       \
    } while (0)

#endif
