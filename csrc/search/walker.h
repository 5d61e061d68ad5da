/* A draft with its hazard and the best design seen: the state that the searches move about.
 *
 * A change is judged by the cheapest means that can settle it: a bound, then the cut model, and
 * then, where that is quick, exactly. */
#ifndef NETOPT_WALKER_H
#define NETOPT_WALKER_H

#include "search/cut_model.h"
#include "search/moves.h"

typedef struct {
    double cost, hazard;
} Standing;

typedef struct {
    uint64_t hash;
    double modelled, exact; /* negative where not known */
} Memo;

typedef struct {
    Workspace *space;
    Random random;
    Draft draft;
    Mover mover;

    bool guided;   /* by the cut model */
    bool verified; /* `hazard` is exact; at least one of these two is true */
    int64_t verify_limit;
    CutModel model, trial_model; /* `model` fits the draft without its pending changes */
    Watchlist watchlist;
    double modelled;       /* the model's hazard */
    double calibration;    /* true hazard over modelled */
    double model_error[2]; /* typical, relative; of a change of levels, and of a rewiring */
    Memo *memos;
    uint64_t memo_salt;

    double hazard;
    double most_hazard; /* the floor, less any margin for sampling error */
    double weight;
    double stiffness;   /* how hard the score pulls back to the goal */
    double price_scale; /* of a link of this design */
    double least_scale; /* above 0 while the dear links are being decided */

    int64_t trials;
    Standing best;
    Snapshot best_design;
} Walker;

Status open_walker(Workspace *space, const Atlas *atlas, Random random, Walker *walker);

/* Finds the hazard anew after the draft was changed directly, and chooses how to judge. */
Status refresh(Walker *walker);
/* Tells an unverified walker the true hazard of its draft. */
void calibrate(Walker *walker, double hazard);

/* A modelled hazard times this is about as low as the true one is likely to be. */
double trust_in_model(const Walker *walker, bool rewired);

/* Makes `model.links` and `model.slope` valid: without the model, from exact derivatives. */
Status find_link_slopes(Walker *walker, bool *known);

/* Keeps the pending changes if they raise the score by `slack` at most, else undoes them. */
Status try_changes(Walker *walker, double slack);
/* The hazard with the pending changes, by the quickest means. They stay pending. */
Status guess_hazard(Walker *walker, double *hazard);
/* Keeps the pending changes if the hazard is then `most` or less, else undoes them. */
Status keep_if_within(Walker *walker, double most, bool *kept);

#endif
