/* The figures of one design, on one thread: exact where that is affordable, else bounded or
 * sampled. */
#ifndef NETOPT_ASSESS_H
#define NETOPT_ASSESS_H

#include "design/breach.h"
#include "exact/exact.h"

typedef enum {
    ASSESS_EXACT,
    ASSESS_AUTO, /* exact, then plain samples, then rare-event samples if those saw too little */
    ASSESS_MONTE_CARLO,
    ASSESS_RARE_EVENT
} AssessMethod;

typedef struct {
    AssessMethod method;
    ExactJob exact;
    int64_t samples;
    /* With ASSESS_AUTO, for a search: bounds take the place of samples where they are more precise,
     * a promise that they leave open counts as broken, and what the goal does not weigh is not
     * worked out. */
    bool may_bound;
} AssessPolicy;

typedef struct {
    Chance chance; /* the goal's measure */
    double error;  /* the standard error of a sampled chance, or half the width of its bounds */
    bool exact;
    double breach; /* see breach.h */
    Chance other;  /* the figure that is not the measure, where the goal has a mean */
} Assessment;

/* `site_hazards` is as for `find_breach`. With ASSESS_EXACT, a promise that cannot be settled gives
 * STATUS_TOO_HARD. */
Status assess(Workspace *space, const Catalog *catalog, const uint8_t *levels,
              const AssessPolicy *policy, uint64_t seed, Assessment *assessment,
              double *site_hazards);

#endif
