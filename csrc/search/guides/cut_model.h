/* A linear-time estimate of a design's hazard, from its small cuts. It only guides the search: no
 * number that it gives is reported.
 *
 * Each link gets a random label such that a set of links is a cut just when its labels XOR to zero.
 * Bridges have label zero, and links with equal labels form a bundle, any two of which are a cut.
 * Those are accounted for exactly, and each bundle then acts as one link. Added to that are all
 * cuts of three bundles, the larger cuts round one junction or two adjacent ones, and the watched
 * cuts. Relays are mostly treated as terminals, which errs on the safe side. */
#ifndef NETOPT_CUT_MODEL_H
#define NETOPT_CUT_MODEL_H

#include "base/random.h"
#include "search/state/draft.h"

#define MOST_WATCHED 64

/* Weak cuts of four links or more, which the labels do not find. */
typedef struct {
    int count;
    uint64_t *side; /* for each site, a bit for each cut */
} Watchlist;

/* Fills the list with the weakest cuts that random contraction finds. */
Status watch_weak_cuts(Workspace *space, const Draft *draft, double hazard, Random *random,
                       Watchlist *watchlist);

typedef struct {
    uint64_t label;
    int32_t junctions[2], junction_count;
    int32_t last_cycle;         /* the last on which it was listed */
    bool searched;              /* for the cuts of three that hold it */
    double one_down, more_down; /* odds against none down */
    double down;                /* as one link, given that at most one is down */
    double exposure;            /* the hazard of the cuts that hold it */
} Bundle;

typedef struct {
    int32_t first, count; /* in `CutModel.spokes` */
    bool terminal;
    double alone, exposure;
} Junction;

/* A site in the breadth-first tree. */
typedef struct {
    int32_t parent, slot, depth; /* depth -1: not reached */
    int32_t terminals_below;
    uint64_t label;
    double exposure_above; /* summed over the links from the root */
} Branch;

/* Some of the sites. All others count as one, which hides the cuts that hold a link among them. */
typedef struct {
    int32_t *sites, count;
    uint8_t *is_inside;
    int32_t outsider; /* the site that stands for the others */
} Patch;

enum { BRIDGE = -1, IDLE = -2 };

typedef struct {
    bool connected;
    const Patch *patch; /* NULL for the whole design */
    int32_t link_count, bundle_count, junction_count, triple_count, triple_capacity, reached;
    int32_t *links;     /* the slots of the first terminal's component */
    int32_t *bundle_of; /* by slot: a bundle, BRIDGE, or IDLE where it serves no terminal */
    double *slope;      /* by slot: d hazard / d down, as of the last weighing with slopes */
    int32_t *order;
    Branch *tree;
    Bundle *bundles;
    Junction *junctions;
    int32_t *spokes;
    int32_t (*triples)[3];
    int32_t *by_label;     /* open-addressed bundle numbers plus one */
    uint8_t *label_filter; /* a bit for each label in use: eight for each place of `by_label` */
    int table_bits;
    int32_t *cycle, *fresh; /* scratch */
} CutModel;

Status open_cut_model(Workspace *space, const Catalog *catalog, CutModel *model);

/* Reads which links are built. It need not be repeated when only levels change. */
void find_cuts(CutModel *model, const Draft *draft, const Patch *patch);

double weigh_cuts(CutModel *model, const Draft *draft, const Watchlist *watchlist,
                  bool with_slopes);

/* No new link between two sites can remove more hazard than this. Needs slopes. */
double most_gain_between(const CutModel *model, int32_t a, int32_t b);

#endif
