#include "exact/narrow.h"

#include <stdlib.h>
#include <string.h>

#include "base/platform.h"
#include "exact/partition.h"

static const int BELL[NARROW_WIDTH + 1] = {1, 1, 2, 5, 15, 52, 203, 877, 4140};

typedef struct {
    uint16_t from, to;
} Move;

/* Partitions are numbered by falling value. Those in which the high slots are alone then come
 * first, so a partition keeps its number when the frontier widens. */
typedef struct {
    int lone_count, count; /* the first `lone_count` moves are those that fail, and have no `to` */
    Move moves[];
} Moves;

/* Constants that are worked out on first use: by the set of slots that may have companions, and by
 * the two slots of a join, or one slot twice for a detachment. They are published without a lock,
 * which `fork` could leave held. */
static void *known_partitions[NARROW_WIDTH + 1];
static void *known_moves[1 << NARROW_WIDTH][NARROW_WIDTH][NARROW_WIDTH];

static int falling(const void *a, const void *b)
{
    uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first < second) - (first > second);
}

static const uint64_t *partitions_of(int width)
{
    uint64_t *partitions = shared_pointer(&known_partitions[width]);
    if (partitions || !(partitions = malloc(sizeof *partitions * (size_t)BELL[width])))
        return partitions;
    partitions[0] = ALL_APART;
    for (unsigned slot = 1, count = 1; slot < (unsigned)width; slot++)
        for (int i = 0; i < BELL[slot]; i++)
            for (unsigned leader = 0; leader < slot; leader++)
                if (leader_of(partitions[i], leader) == leader)
                    partitions[count++] = merge_groups(partitions[i], leader, slot);
    qsort(partitions, (size_t)BELL[width], sizeof *partitions, falling);
    return publish_once(&known_partitions[width], partitions);
}

static bool can_occur(uint64_t partition, unsigned joined)
{
    for (unsigned slot = 0; slot < NARROW_WIDTH; slot++)
        if (!(joined >> slot & 1) && companions_of(partition, slot))
            return false;
    return true;
}

static const Moves *find_moves(unsigned joined, unsigned low, unsigned high)
{
    int width = highest_bit(joined | 1u << high) + 1;
    const uint64_t *partitions = partitions_of(width);
    size_t count = (size_t)BELL[width], most = (size_t)BELL[count_bits(joined)];
    Moves *table = partitions ? calloc(1, sizeof *table + sizeof(Move) * most) : NULL;
    if (!table)
        return NULL;
    for (size_t from = 0; from < count && low == high; from++)
        if (!companions_of(partitions[from], low) && can_occur(partitions[from], joined))
            table->moves[table->count++].from = (uint16_t)from;
    table->lone_count = table->count;
    for (size_t from = 0; from < count; from++) {
        uint64_t before = partitions[from];
        unsigned a = leader_of(before, low), b = leader_of(before, high);
        uint64_t after = low == high ? isolate_slot(before, low, companions_of(before, low))
                                     : merge_groups(before, MIN(a, b), MAX(a, b));
        if (after == before || !can_occur(before, joined))
            continue;
        const uint64_t *found = bsearch(&after, partitions, count, sizeof after, falling);
        table->moves[table->count++] = (Move){(uint16_t)from, (uint16_t)(found - partitions)};
    }
    return publish_once(&known_moves[joined][low][high], table);
}

double narrow_work(int width)
{
    return 20 + 0.7 * BELL[width];
}

Status narrow_solve(Workspace *space, const Plan *plan, Chance *result)
{
    double *mass = TAKE_ZEROED(space, double, BELL[plan->width]);
    TRY(space->shortage);
    Chance outcome = {0, 0};
    mass[0] = 1;
    unsigned joined = 0;
    for (int32_t step = 0; step < plan->count; step++) {
        const Op *op = &plan->ops[step];
        unsigned other = op->kind == OP_JOIN ? op->other_slot : op->slot;
        unsigned low = MIN(op->slot, other), high = MAX(op->slot, other);
        const Moves *table = shared_pointer(&known_moves[joined][low][high]);
        if (!table && !(table = find_moves(joined, low, high)))
            return STATUS_OUT_OF_MEMORY;
        joined = op->kind == OP_LEAVE ? joined & ~(1u << low) : joined | 1u << low | 1u << high;
        const Chance effect = effect_of(op);
        double lone = 0;
        for (int i = 0; i < table->lone_count; i++) {
            lone += mass[table->moves[i].from];
            mass[table->moves[i].from] *= effect.down;
        }
        outcome.down += lone * effect.up;
        for (int i = table->lone_count; i < table->count; i++) {
            Move move = table->moves[i];
            double moving = mass[move.from];
            mass[move.from] = moving * effect.down;
            mass[move.to] += moving * effect.up;
        }
        for (int state = 0; step % 256 == 255 && state < BELL[plan->width]; state++)
            mass[state] = flushed(mass[state]);
        TRY(spend(space, (int64_t)narrow_work(op->width)));
    }
    outcome.up = mass[0];
    *result = settled(outcome);
    return STATUS_OK;
}
