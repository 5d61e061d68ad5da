/* A part of a large problem as a small problem of its own, so that a move there takes no longer on
 * a large map than on a small one. Its candidates are those between some sites that are near each
 * other. The rest of the design is there as links that exist. */
#ifndef NETOPT_WINDOW_H
#define NETOPT_WINDOW_H

#include "search/walker.h"

/* It points into itself, and so stays where it was opened. */
typedef struct {
    Graph graph;
    Catalog catalog;
    Atlas atlas;
    Walker walker;
    int32_t *candidates, count; /* by its first links: those of the whole problem */
    int32_t built;              /* of those, at the start */
} Window;

/* By site, and all -1 between windows. */
Status take_site_numbers(Workspace *space, const Catalog *catalog, int32_t **numbers);

/* Round a site of the design, until it holds about `size` built links. Its walker is then ready,
 * and stands where the whole's does. */
Status open_window(Walker *whole, int32_t *numbers, int32_t centre, int32_t size, Window *window);

/* Where the whole has one level for each candidate, this gives the window's. */
void levels_within(const Window *window, const uint8_t *levels, uint8_t *within);

#endif
