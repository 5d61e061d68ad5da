#include "exact/planar/brackets.h"

#include <string.h>

#include "base/bits.h"

#define TILE 8                /* a cache line, for mirroring */
#define MOST_OF_A_HEIGHT 3640 /* halves, at MOST_SLOTS */
#define LANES 4               /* sums that are kept apart, so that none waits for another */

#define FOR_HEIGHTS(height, halves) \
    for (int height = (halves)->width % 2; height <= (halves)->width; height += 2)

size_t state_count(int width)
{
    size_t count = 1;
    for (size_t slots = 0; slots < (size_t)width; slots++)
        count = count * (4 * slots + 2) / (slots + 2);
    return count;
}

static int height_of(unsigned word, int length)
{
    return 2 * count_bits(word & ((1u << length) - 1)) - length;
}

static void list_words(Halves *halves, int height, unsigned high_bits, int length)
{
    if (height < 0 || height > length)
        return;
    if (length == 0) {
        halves->words[halves->count++] = (uint16_t)high_bits;
        return;
    }
    list_words(halves, height + 1, high_bits, length - 1);
    list_words(halves, height - 1, high_bits | 1u << (length - 1), length - 1);
}

Status list_halves(Workspace *space, int width, Halves *halves)
{
    *halves = (Halves){.width = width,
                       .words = TAKE(space, uint16_t, 1 << width),
                       .number = TAKE(space, uint16_t, 1 << width)};
    TRY(space->shortage);
    FOR_HEIGHTS(height, halves) {
        int32_t first = halves->at[height].first = halves->count;
        list_words(halves, height, 0, width);
        int32_t count = halves->at[height].count = halves->count - first;
        for (int32_t at = 0; at < count; at++) {
            halves->number[halves->words[first + at]] = (uint16_t)at;
            halves->at[height].closing += !(halves->words[first + at] >> (width - 1));
        }
        halves->at[height].matrix = halves->states;
        halves->states += (size_t)count * (size_t)count;
    }
    halves->lowered = TAKE(space, uint16_t, width * halves->count);
    TRY(space->shortage);
    for (int32_t half = 0; half < halves->count; half++) {
        unsigned word = halves->words[half];
        int level = height_of(word, width) - 2;
        for (int point = width - 1, depth = 0; level >= 0; point--) {
            if ((depth += word >> point & 1 ? -1 : 1) >= 0)
                continue;
            halves->lowered[level-- * halves->count + half] = halves->number[word ^ 1u << point];
            depth = 0;
        }
    }
    return spend(space, 10 * (int64_t)width * halves->count);
}

static double *row_in(const Halves *halves, double *values, int height, int32_t number)
{
    return values + halves->at[height].matrix + (size_t)number * (size_t)halves->at[height].count;
}

static double *row_of(const Brackets *brackets, int height, unsigned word)
{
    return row_in(brackets->halves, brackets->values, height, brackets->halves->number[word]);
}

static void mirror(Brackets *brackets)
{
    FOR_HEIGHTS(height, brackets->halves) {
        size_t count = (size_t)brackets->halves->at[height].count;
        double *matrix = row_in(brackets->halves, brackets->values, height, 0);
        for (size_t left = 0; left < count; left += TILE)
            for (size_t row = left + 1; row < count; row++)
                for (size_t column = left; column < MIN(left + TILE, row); column++)
                    SWAP(double, matrix[row * count + column], matrix[column * count + row]);
    }
    brackets->is_mirrored = !brackets->is_mirrored;
}

/* Mirrors the words where that brings the point into their left half, and returns where it then is.
 * `last` is the greatest that it could be. */
static int on_the_left(Brackets *brackets, int point, int last)
{
    if (2 * (brackets->is_mirrored ? last - point : point) > last)
        mirror(brackets);
    return brackets->is_mirrored ? last - point : point;
}

/* Each of `from` goes to its own place in `to`, or to the one that `places` gives. */
static ALWAYS_INLINE void move(const Brackets *brackets, double *restrict from, double *restrict to,
                               const uint16_t *places, int32_t count, Chance effect)
{
    if (brackets->is_backwards) {
        for (int32_t i = 0; i < count; i++)
            from[i] = from[i] * effect.down + to[places ? places[i] : i] * effect.up;
        return;
    }
    for (int32_t i = 0; i < count; i++) {
        to[places ? places[i] : i] += from[i] * effect.up;
        from[i] *= effect.down;
    }
}

static void fail(Brackets *brackets, double *values, int32_t count, Chance effect)
{
    double lost[LANES] = {0}, added = brackets->is_backwards ? brackets->failed * effect.up : 0;
    int32_t at = 0;
    for (; at + LANES <= count; at += LANES) {
        for (int lane = 0; lane < LANES; lane++) {
            lost[lane] += values[at + lane];
            values[at + lane] = values[at + lane] * effect.down + added;
        }
    }
    for (; at < count; at++) {
        lost[0] += values[at];
        values[at] = values[at] * effect.down + added;
    }
    if (!brackets->is_backwards)
        brackets->failed += (lost[0] + lost[1] + (lost[2] + lost[3])) * effect.up;
}

static void fail_pairs(Brackets *brackets, int point, Chance effect)
{
    const Halves *halves = brackets->halves;
    FOR_HEIGHTS(height, halves) {
        int32_t count = halves->at[height].count;
        int32_t first = point == halves->width - 1 ? halves->at[height].closing : 0;
        for (int32_t row = 0; row < count; row++)
            if ((halves->words[halves->at[height].first + row] >> point & 3) == 1)
                fail(brackets, row_in(halves, brackets->values, height, row) + first, count - first,
                     effect);
    }
}

/* Of the bracket at `point`; `width` where it stays open. */
static int partner_of(unsigned word, int point, int width)
{
    unsigned opens = word >> point & 1;
    for (int depth = 1; depth > 0 && (point += opens ? 1 : -1) < width;)
        depth += (word >> point & 1) == opens ? 1 : -1;
    return point;
}

/* Two like brackets become "()", and the partner of the inner one is turned round. */
static void move_within_half(Brackets *brackets, int point, Chance effect)
{
    const Halves *halves = brackets->halves;
    FOR_HEIGHTS(height, halves) {
        int32_t first = halves->at[height].first, count = halves->at[height].count;
        for (int32_t row = 0; row < count; row++) {
            unsigned word = halves->words[first + row], two = word >> point & 3;
            unsigned paired = word ^ (two ^ 1) << point;
            if (two == 1)
                continue;
            double *from = row_in(halves, brackets->values, height, row);
            int partner = two == 2 ? -1 : partner_of(word, point + (two == 3), halves->width);
            if (partner == halves->width) {
                int32_t level = height_of(word, point);
                move(brackets, from, row_of(brackets, height - 2, paired),
                     halves->lowered + level * halves->count + first, count, effect);
            } else {
                paired ^= partner < 0 ? 0 : 1u << partner;
                move(brackets, from, row_of(brackets, height, paired), NULL, count, effect);
            }
        }
    }
}

/* The two points are the last of either half, and both must come to open. */
static void move_across(Brackets *brackets, Chance effect)
{
    const Halves *halves = brackets->halves;
    int last = halves->width - 1;
    uint16_t turned[MOST_OF_A_HEIGHT];
    FOR_HEIGHTS(height, halves) {
        int32_t count = halves->at[height].count, closing = halves->at[height].closing;
        for (int32_t row = 0; row < count; row++) {
            double *from = row_in(halves, brackets->values, height, row);
            unsigned word = halves->words[halves->at[height].first + row];
            if (row >= closing) {
                move(brackets, from, from + closing, turned, closing, effect);
                continue;
            }
            unsigned opened = word | 1u << last;
            unsigned other = opened ^ 1u << partner_of(word, last, halves->width);
            turned[row] = (uint16_t)(halves->number[other] - closing);
            move(brackets, from,
                 row_of(brackets, height + 2, opened) + halves->at[height + 2].closing, NULL,
                 closing, effect);
            move(brackets, from + closing, row_of(brackets, height, other) + closing, NULL,
                 count - closing, effect);
        }
    }
}

/* What has the pair already both loses to failure and gains, and the gains must not be taxed. */
void pair_points(Brackets *brackets, int point, Chance effect)
{
    int width = brackets->halves->width;
    bool may_fail = point % 2 == 0;
    point = on_the_left(brackets, point, 2 * width - 2);
    if (may_fail && !brackets->is_backwards)
        fail_pairs(brackets, point, effect);
    if (point == width - 1)
        move_across(brackets, effect);
    else
        move_within_half(brackets, point, effect);
    if (may_fail && brackets->is_backwards)
        fail_pairs(brackets, point, effect);
}

/* The left half gains two brackets and hands its last to the right one, which keeps its order. */
static void change_width(Brackets *brackets, int point, bool widens)
{
    const Halves *small = brackets->halves - !widens, *large = small + 1;
    point = on_the_left(brackets, point, 2 * small->width);
    if (widens)
        memset(brackets->spare, 0, sizeof(double) * large->states);
    FOR_HEIGHTS(height, small) {
        for (int32_t row = 0; row < small->at[height].count; row++) {
            unsigned word = small->words[small->at[height].first + row];
            word = (word & ((1u << point) - 1)) | 1u << point | word >> point << (point + 2);
            bool opens = word >> large->width;
            int own_height = opens ? height - 1 : height + 1;
            double *part = row_in(small, widens ? brackets->values : brackets->spare, height, row);
            double *whole = row_in(large, widens ? brackets->spare : brackets->values, own_height,
                                   large->number[word & ((1u << large->width) - 1)]) +
                            (opens ? 0 : large->at[own_height].closing);
            memcpy(widens ? whole : part, widens ? part : whole,
                   sizeof(double) * (size_t)small->at[height].count);
        }
    }
    SWAP(double *, brackets->values, brackets->spare);
    brackets->halves = widens ? large : small;
}

void insert_pair(Brackets *brackets, int point)
{
    change_width(brackets, point, true);
}

void remove_pair(Brackets *brackets, int point)
{
    change_width(brackets, point, false);
}

void flush_values(Brackets *brackets)
{
    for (size_t state = 0; state < brackets->halves->states; state++)
        brackets->values[state] = flushed(brackets->values[state]);
}

/* Summed in runs, which keeps the rounding small among millions of terms. */
double expected_value(Brackets *forwards, const Brackets *backwards)
{
    const size_t states = forwards->halves->states, run = 1024;
    if (forwards->is_mirrored != backwards->is_mirrored)
        mirror(forwards);
    double total = forwards->failed * backwards->failed;
    for (size_t first = 0; first < states; first += run) {
        double sum = 0;
        for (size_t state = first; state < MIN(first + run, states); state++)
            sum += forwards->values[state] * backwards->values[state];
        total += sum;
    }
    return total;
}
