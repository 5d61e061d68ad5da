/* A quick estimate of what a draft is worth. It only steers the search: none of its figures is ever
 * reported. Each kind of guide begins with a Guide. */
#ifndef NETOPT_GUIDE_H
#define NETOPT_GUIDE_H

#include "base/random.h"
#include "design/breach.h"
#include "search/state/draft.h"

/* The hazard is that of the goal's measure, as `hazard_of_measure` has it. A guide's breach leaves
 * out the ports. */
typedef struct {
    double hazard, breach;
} Verdict;

/* By slot, over a link's chance of being down. `hazard` is NULL where nothing is known, and
 * `breach` where no site misses its floor. */
typedef struct {
    const double *hazard, *breach;
} Slopes;

/* What the promises are about: the hazard of each site, and that of the figure that is not the
 * measure. */
typedef struct {
    double *site_hazards;
    double other;
} Promised;

/* A guide holds two readings of which links are built: of the draft without its pending changes,
 * and of a trial. A change of levels needs no new one. Some also have a quicker and rougher one of
 * the trial, near its changes. */
typedef enum { KEPT, TRIAL, NEARBY } Reading;

typedef struct Guide Guide;
struct Guide {
    Workspace *space;
    const Draft *draft;

    void (*read)(Guide *guide, Reading reading);
    Verdict (*weigh)(Guide *guide, Reading reading, bool with_slopes);
    /* As of that reading's last weighing with slopes. */
    Slopes (*slopes)(const Guide *guide, Reading reading);
    void (*keep_trial)(Guide *guide);
    /* A hopeful guess for the pending changes, in time that hardly grows with the design. `kept` is
     * the last weighing of KEPT, which was with slopes. */
    Verdict (*screen)(const Guide *guide, Verdict kept);

    /* Makes the reading NEARBY, unless that would mislead or save nothing. It may be NULL. */
    bool (*read_nearby)(Guide *guide);
    /* After a reading of KEPT, looks for weak points that readings miss; without `random` it
     * forgets them. It may be NULL. */
    Status (*look_further)(Guide *guide, Random *random);
    /* These two are of KEPT as it was last weighed, and only for a goal that weighs sites. The one
     * tells the truth, and returns the greatest relative error among the figures that matter. The
     * other gives the guide's own figures, for the sites that are connected. */
    double (*calibrate_promises)(Guide *guide, Promised truth);
    void (*estimate_promises)(const Guide *guide, Promised *estimates);
    bool knows_relays;
};

#endif
