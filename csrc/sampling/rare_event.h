/* An unbiased estimate of an unreliability that is too small to be seen by plain sampling.
 *
 * A failure of probability q is split in two: becoming suspect, with q' = q^power, and a suspect's
 * failing, with q / q'. A sample draws the suspects, contracts all other links, and solves the
 * small graph that is left exactly. */
#ifndef NETOPT_RARE_EVENT_H
#define NETOPT_RARE_EVENT_H

#include "base/graph.h"

/* Sums over samples. Squares are in units of the largest sample, so that they cannot underflow. */
typedef struct {
    int64_t samples;
    double sum, largest, scaled_squares;
} Tally;

/* The standard error of sum / samples. */
double tally_error(const Tally *tally);

typedef struct {
    uint64_t threshold; /* suspect where a 32-bit draw is below this */
    Chance if_suspect;
} Suspicion;

typedef struct {
    const Graph *graph;
    double power;
    Suspicion *links;
    Suspicion *nodes; /* NULL where the graph has no node chances */
    Suspicion *risks;
} RareSampler;

/* Chooses the power, from pilot samples that are not used again. `graph` must outlive
 * the sampler. */
Status prepare_rare_sampler(Workspace *space, const Graph *graph, uint64_t seed,
                            RareSampler *sampler);

/* Multiplies each cause's chance of striking by a factor of at most 1, and leaves the suspects as
 * they are. With one seed, the change in the estimate is then far less noisy than the estimate. */
void scale_failures(RareSampler *sampler, const double *factors);

/* Adds the samples numbered from `first` to the tally; those that it finished, if it is stopped. */
Status tally_samples(Workspace *space, const RareSampler *sampler, uint64_t seed, int64_t first,
                     int64_t samples, Tally *tally);
Status tally_samples_in_parallel(Control *control, const RareSampler *sampler, uint64_t seed,
                                 int64_t first, int64_t samples, Tally *tally);

#endif
