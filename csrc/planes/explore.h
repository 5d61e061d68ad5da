/* Best-first branch and bound on tangent planes. The caller keeps the open nodes, and hands some of
 * them to each share of a round. Shares know nothing of each other, so threads change no result. */
#ifndef NETOPT_EXPLORE_H
#define NETOPT_EXPLORE_H

#include "proof/best.h"

/* In memory it is followed, for each candidate, by a float of strength, which is negative for a
 * link that is not in play; then by the lowest options; and then by the highest. */
typedef struct {
    double bound; /* on the objective of its designs */
    double exchange;
    /* The branch that made it, to learn from: the link, or -1; how far its strength had to move, up
     * or down; and what the move costs in price alone. */
    double link, shift, surcharge;
} Node;

/* What branching on a link has gained so far, downwards and upwards. */
typedef struct {
    double gain[2], count[2];
} Lesson;

typedef struct {
    const Domain *domain;
    size_t node_size;
    const Lesson *lessons; /* by link */
    int64_t work;          /* for each share, which may overrun it by one node */
    bool depth_first;      /* opens few nodes, but raises the bound late */
    int most_steps;
    int64_t most_moves;
} Round;

typedef struct {
    char *nodes; /* in, and out: those that are still open. Stopping loses none. */
    int32_t count, capacity;
    Best best;       /* in and out */
    Lesson *lessons; /* out: added to */
    int64_t explored, work;
} Share;

/* Whether planes hold for this problem, and its numbers are within their range. */
bool planes_apply(const Catalog *catalog, const Best *best);

/* The node of all designs. The search for its plane starts from `levels`. */
void make_root(const Domain *domain, const uint8_t *levels, Node *root);

/* STATUS_TOO_HARD where a node is too large to bound. */
Status explore_share(Workspace *space, const Round *round, Share *share);

#endif
