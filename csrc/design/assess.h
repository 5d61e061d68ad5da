/* The reliability of one design, on one thread: exact where that is affordable, else sampled. */
#ifndef NETOPT_ASSESS_H
#define NETOPT_ASSESS_H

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
    bool may_bound; /* with ASSESS_AUTO: in place of samples, where that is more precise */
} AssessPolicy;

typedef struct {
    Chance chance;
    double error; /* the standard error of a sampled chance, or half the width of its bounds */
    bool exact;
} Assessment;

Status assess(Workspace *space, const Graph *graph, const AssessPolicy *policy, uint64_t seed,
              Assessment *assessment);

#endif
