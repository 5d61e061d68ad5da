/* Anneals a large design one window after the other. */
#ifndef NETOPT_WINDOW_SWEEP_H
#define NETOPT_WINDOW_SWEEP_H

#include "search/walker.h"

bool needs_windows(const Walker *walker);

/* `mates` are so many designs, one after the other, whose parts are tried in each window. With
 * `only_mends`, the windows are round the sites that miss their floors, and it ends once
 * none does. */
Status anneal_windows(Walker *walker, const uint8_t *mates, int32_t mate_count, int64_t work,
                      bool only_mends);

#endif
