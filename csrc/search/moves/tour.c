#include "search/moves/tour.h"

#include <string.h>

#include "base/bits.h"
#include "search/tuning.h"

#define LEAST_GAIN 1e-5 /* prices are floats */
#define MOST_LOGGED 4096
static const int BREADTH[] = {5, 3, 2}; /* of the first exchanges; the rest take the best alone */

/* The places whose points were reversed. Doing it again undoes it. */
typedef struct {
    int32_t from, length;
} Reversal;

typedef struct {
    Workspace *space;
    Tour *tour;
    int32_t count, *order, *place;
    int32_t (*near)[TOUR_NEIGHBOURS];
    int32_t *waiting, waiting_count; /* the points from which a sequence is still to be tried */
    uint8_t *is_waiting;
    Reversal *log;
    int32_t logged;
    int32_t added[TOUR_DEPTH][2]; /* the pairs that this sequence has joined */
    double best_gain;
    int32_t best_logged, best_depth;
    int32_t parted[TOUR_DEPTH];
} Shortener;

static inline double price(const Shortener *s, int32_t a, int32_t b)
{
    return s->tour->prices[a * s->count + b];
}

static inline int32_t beside(const Shortener *s, int32_t point, bool ahead)
{
    int32_t at = s->place[point] + (ahead ? 1 : -1);
    return s->order[at == s->count ? 0 : at < 0 ? s->count - 1 : at];
}

static inline bool is_fixed(const Shortener *s, int32_t a, int32_t b)
{
    return s->tour->is_open && MIN(a, b) == 0 && MAX(a, b) == s->count - 1;
}

static void reverse(Shortener *s, Reversal reversal)
{
    int32_t low = reversal.from, high = (reversal.from + reversal.length - 1) % s->count;
    for (int32_t swaps = reversal.length / 2; swaps > 0; swaps--) {
        SWAP(int32_t, s->order[low], s->order[high]);
        s->place[s->order[low]] = low;
        s->place[s->order[high]] = high;
        low = low + 1 == s->count ? 0 : low + 1;
        high = high == 0 ? s->count - 1 : high - 1;
    }
    s->space->work += 10 + reversal.length;
}

/* Reverses from one point ahead to another, or the rest of the tour if that is shorter. */
static void flip(Shortener *s, int32_t first, int32_t last)
{
    Reversal reversal = {s->place[first],
                         (s->place[last] - s->place[first] + s->count) % s->count + 1};
    if (2 * reversal.length > s->count)
        reversal = (Reversal){(s->place[last] + 1) % s->count, s->count - reversal.length};
    reverse(s, s->log[s->logged++] = reversal);
}

static void undo_to(Shortener *s, int32_t logged)
{
    while (s->logged > logged)
        reverse(s, s->log[--s->logged]);
}

static void wake(Shortener *s, int32_t point)
{
    if (!s->is_waiting[point])
        s->waiting[s->waiting_count++] = point;
    s->is_waiting[point] = true;
}

static bool was_added(const Shortener *s, int depth, int32_t a, int32_t b)
{
    for (int i = 0; i < depth; i++)
        if ((s->added[i][0] == a && s->added[i][1] == b) ||
            (s->added[i][0] == b && s->added[i][1] == a))
            return true;
    return false;
}

/* `gain` counts the pair of `base` and `loose` as parted. It returns once some sequence gains. */
static void extend(Shortener *s, int32_t base, int32_t loose, double gain, int depth)
{
    bool ahead = beside(s, base, true) == loose;
    struct {
        int32_t joined, parted;
        double gain;
    } steps[TOUR_NEIGHBOURS + 1];
    int count = 0, breadth = depth < (int)(sizeof BREADTH / sizeof *BREADTH) ? BREADTH[depth] : 1;
    for (int i = 0; i < TOUR_NEIGHBOURS && depth < TOUR_DEPTH; i++) {
        int32_t joined = s->near[loose][i], parted = beside(s, joined, !ahead);
        double left = gain - price(s, loose, joined);
        s->space->work += 12;
        if (left <= LEAST_GAIN)
            break;
        if (joined == base || parted == loose || is_fixed(s, joined, parted) ||
            was_added(s, depth, joined, parted))
            continue;
        int at = count++;
        for (left += price(s, joined, parted); at > 0 && steps[at - 1].gain < left; at--)
            steps[at] = steps[at - 1];
        steps[at].joined = joined;
        steps[at].parted = parted;
        steps[at].gain = left;
    }
    for (int i = 0; i < MIN(count, breadth); i++) {
        int32_t parted = s->parted[depth] = steps[i].parted, logged = s->logged;
        flip(s, ahead ? loose : parted, ahead ? parted : loose);
        s->added[depth][0] = loose;
        s->added[depth][1] = steps[i].joined;
        if (steps[i].gain - price(s, parted, base) > s->best_gain) {
            s->best_gain = steps[i].gain - price(s, parted, base);
            s->best_logged = s->logged;
            s->best_depth = depth + 1;
        }
        extend(s, base, parted, steps[i].gain, depth + 1);
        if (s->best_gain > LEAST_GAIN)
            return;
        undo_to(s, logged);
    }
}

/* Returns the gain. Unless `may_forget`, it stops before the log is full, so that all can be
 * undone. */
static double descend(Shortener *s, bool may_forget)
{
    double total = 0;
    while (s->waiting_count > 0) {
        int32_t base = s->waiting[--s->waiting_count];
        s->is_waiting[base] = false;
        s->logged = may_forget ? 0 : s->logged;
        for (int ahead = 0; ahead < 2 && s->logged + TOUR_DEPTH < MOST_LOGGED; ahead++) {
            int32_t loose = beside(s, base, ahead);
            s->best_gain = LEAST_GAIN;
            if (!is_fixed(s, base, loose))
                extend(s, base, loose, price(s, base, loose), 0);
            if (s->best_gain <= LEAST_GAIN)
                continue;
            undo_to(s, s->best_logged);
            total += s->best_gain;
            for (int i = 0; i < s->best_depth; i++) {
                wake(s, s->added[i][0]);
                wake(s, s->added[i][1]);
                wake(s, s->parted[i]);
            }
            wake(s, base);
            break;
        }
    }
    return total;
}

/* Two neighbouring stretches change places. Returns what that costs, or NaN if it cannot
 * be done. */
static double kick(Shortener *s, Random *random)
{
    int32_t span = MIN(KICK_SPAN, s->count / 3), from = random_below(random, s->count);
    int32_t first = 1 + random_below(random, span), second = 1 + random_below(random, span),
            ends[6];
    const int32_t offsets[6] = {0, 1, first, first + 1, first + second, first + second + 1};
    double cost = 0;
    for (int i = 0; i < 6; i++)
        ends[i] = s->order[(from + offsets[i]) % s->count];
    for (int i = 0; i < 6; i += 2) {
        if (is_fixed(s, ends[i], ends[i + 1]))
            return NAN;
        cost += price(s, ends[i / 2], ends[i / 2 + 3]) - price(s, ends[i], ends[i + 1]);
    }
    from = (from + 1) % s->count;
    const Reversal reversals[3] = {
        {from, first + second}, {from, second}, {(from + second) % s->count, first}};
    for (int i = 0; i < 6; i++)
        wake(s, ends[i]);
    for (int i = 0; i < 3; i++)
        reverse(s, s->log[s->logged++] = reversals[i]);
    return cost;
}

static void list_neighbours(Shortener *s, int32_t point)
{
    int32_t nearest[TOUR_NEIGHBOURS + 1];
    int found = 0;
    for (int32_t other = 0; other < s->count; other++) {
        int at = found;
        for (;
             other != point && at > 0 && price(s, point, nearest[at - 1]) > price(s, point, other);
             at--)
            nearest[at] = nearest[at - 1];
        nearest[at] = other;
        found += other != point && found < TOUR_NEIGHBOURS;
    }
    memcpy(s->near[point], nearest, sizeof *s->near);
}

Status shorten_tour(Workspace *space, Tour *tour, Random *random, int64_t work)
{
    int32_t count = tour->count;
    Shortener s = {.space = space, .tour = tour, .count = count, .order = tour->order};
    s.place = TAKE(space, int32_t, count);
    s.near = take_bytes(space, sizeof *s.near * (size_t)count);
    s.waiting = TAKE(space, int32_t, count);
    s.is_waiting = TAKE_ZEROED(space, uint8_t, count);
    s.log = TAKE(space, Reversal, MOST_LOGGED);
    TRY(space->shortage);
    for (int32_t point = 0; point < count; point++) {
        s.place[point] = point;
        list_neighbours(&s, point);
        wake(&s, point);
    }
    descend(&s, true);
    for (int64_t deadline = space->work + work; space->work < deadline;) {
        s.logged = 0;
        double cost = kick(&s, random);
        if (descend(&s, false) < cost - LEAST_GAIN)
            undo_to(&s, 0);
        TRY(spend(space, 100));
    }
    /* Point 0 goes first, with its fixed neighbour, if it has one, behind it. */
    bool ahead = beside(&s, 0, true) != count - 1;
    for (int32_t at = 0, point = 0; at < count; point = beside(&s, point, ahead))
        s.waiting[at++] = point;
    memcpy(tour->order, s.waiting, sizeof *s.waiting * (size_t)count);
    return STATUS_OK;
}
