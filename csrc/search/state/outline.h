/* What single failures of links do to a draft, with its pending changes: a depth-first tree in
 * which the bridges are known. It is several times as quick as a guide, so a move can look again
 * after each of its steps. A bridge that no design can avoid is left out of account. */
#ifndef NETOPT_OUTLINE_H
#define NETOPT_OUTLINE_H

#include "search/state/draft.h"

/* A site of the tree. Its subtree has the places from its own up to `end`. */
typedef struct {
    int32_t site, link; /* the link leads to the parent; -1 at a root */
    int32_t parent, end;
    int32_t low, next_tie; /* while it is read */
    int32_t top;           /* the place under the bridge that is nearest to the roots; 0 for none */
    bool is_bridge;
    double hazard;   /* of the link, if it is a bridge that could be avoided */
    double exposure; /* that, summed along the way to the roots */
    double stake;    /* what the measure's hazard gains from each unit of the link's */
} Twig;

typedef struct {
    const Draft *draft;
    Twig *twigs; /* place 0 is above the roots, and is no site */
    int32_t count;
    int32_t *place_of; /* by site; -1 where the roots do not reach */
    int64_t work;      /* since the caller last cleared it */
} Outline;

Status open_outline(Workspace *space, const Draft *draft, Outline *outline);
void read_outline(Outline *outline);

static inline bool is_under(const Outline *outline, int32_t place, int32_t ancestor)
{
    return ancestor <= place && place < outline->twigs[ancestor].end;
}

#endif
