/* A value for every way in which links that do not cross can group a row of slots.
 *
 * Slot i is the two points 2i and 2i + 1. The outline of each group joins its points in pairs, and
 * the pairs nest, so a grouping is a word of matched brackets. A slot that is alone has "()" at its
 * own points, and two neighbours in one group have it at the points between them. To set a slot
 * apart and to join two neighbours are therefore one operation, which *pairs* two points that are
 * side by side.
 *
 * A word is a left half and a mirrored right half that leave the same number of brackets open. So
 * the values are one square matrix for each such *height*, and most operations add rows to rows. */
#ifndef NETOPT_BRACKETS_H
#define NETOPT_BRACKETS_H

#include "base/graph.h"

#define MOST_SLOTS 16 /* a half is held in as many bits */

/* The halves of one width. Bit i is set where bracket i opens. */
typedef struct {
    int width;
    size_t states;
    /* By height. Its halves are in rising order, so the `closing` that end in ")" come first. */
    struct {
        int32_t first, count, closing;
        size_t matrix;
    } at[MOST_SLOTS + 3];
    int32_t count;
    uint16_t *words;
    uint16_t *number; /* by word: its place among those of its height */
    /* By level and half: the number of the half in which the bracket left open at that level is
     * closed by the next one left open. */
    uint16_t *lowered;
} Halves;

/* The Catalan number. */
size_t state_count(int width);
Status list_halves(Workspace *space, int width, Halves *halves);

/* Forwards, a value is the chance of a grouping, and `failed` gathers that of failure. Backwards,
 * it is what the grouping will come to on average, where a failure comes to `failed`. */
typedef struct {
    const Halves *halves;   /* within an array by width */
    double *values, *spare; /* the latter has room for the widths next to this one */
    bool is_backwards, is_mirrored;
    double failed;
} Brackets;

/* With the chance `effect.up`, pairs the point with the next. Where those are a slot's own, and a
 * pair already, that cuts a group off. */
void pair_points(Brackets *brackets, int point, Chance effect);

/* Puts in "()" before the point, or takes it out from there and forgets the words that lack it. */
void insert_pair(Brackets *brackets, int point);
void remove_pair(Brackets *brackets, int point);

void flush_values(Brackets *brackets);

/* Of a forward and a backward one at the same step. */
double expected_value(Brackets *forwards, const Brackets *backwards);

#endif
