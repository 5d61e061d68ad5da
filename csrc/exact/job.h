/* What is asked of the exact engines, and within what limits. */
#ifndef NETOPT_JOB_H
#define NETOPT_JOB_H

#include "base/graph.h"

/* Bits, so that they can name both the engines that may run and those that did. */
enum { ENGINE_FRONTIER = 1, ENGINE_SUBSETS = 2, ENGINE_ELIMINATION = 4, ENGINE_ANY = 7 };

#define UNLIMITED_WORK ((int64_t)1 << 60)
/* An estimate can be this many times too high, so a try is worth it up to there. */
#define ESTIMATE_SLACK 2
#define OVERRUN 2

/* Solves one block: a simple graph whose terminals cannot fail. */
typedef Status (*BlockEngine)(Workspace *space, const Graph *block, Chance *result);

typedef struct {
    int engines;
    int64_t work_limit;
    /* Where given, blocks that are too hard go here instead of failing the call, and the answer is
     * result * R(leftover). It must be empty, with room for all nodes and links of the input. A
     * graph with risks is solved whole, or gives STATUS_TOO_HARD. */
    Graph *leftover;
    BlockEngine own_engine; /* if not NULL, it runs in place of `engines`, and gives no slopes */
    int engines_used;       /* out */
    /* An attempt that looked worth beginning may go on to OVERRUN times the limit, so that it is
     * seldom wasted. */
    bool finishes;
    bool may_fork; /* onto the control's threads; only for the thread that was called */
} ExactJob;

#endif
