/* A new link between u and v would matter just when the graph falls into two parts, one with each.
 * That chance is found at the step where the later of the two, v, leaves.
 *
 * A backward replay gives the chance that the rest of the graph makes two parts which divide any
 * two slots. A forward replay, for a few u at a time, gives the chance that u is in each group, or
 * in a part that is cut off already. Nothing is subtracted. */
#include <string.h>

#include "exact/partition.h"
#include "planes/diagram.h"

static inline void add_scaled(Lanes *restrict sum, const Lanes *restrict more, double scale)
{
    for (int lane = 0; lane < LANES; lane++)
        sum->at[lane] += scale * more->at[lane];
}

static inline size_t pair_of(unsigned a, unsigned b)
{
    return MAX(a, b) * (MAX(a, b) - 1) / 2 + MIN(a, b);
}

/* The slots that lead their groups, by the lowest of their four bits. */
static inline uint64_t leaders_of(uint64_t partition, uint64_t live)
{
    uint64_t differs = partition ^ ALL_APART;
    differs |= differs >> 2;
    return ~(differs | differs >> 1) & live;
}

static uint64_t spread(unsigned slots)
{
    uint64_t word = 0;
    for (; slots; slots &= slots - 1)
        word |= (uint64_t)1 << 4 * lowest_bit(slots);
    return word;
}

/* Writes, for each step of a node and each of its moves, the chance that the graph divides the
 * node's slot from each other. */
static Status find_divisions(Workspace *space, const Diagram *diagram, double **divisions)
{
    unsigned width = (unsigned)diagram->width;
    size_t pairs = pair_of(width, 0);
    double *now = TAKE(space, double, pairs * diagram->most_states);
    double *earlier = TAKE(space, double, pairs * diagram->most_states);
    TRY(space->shortage);
    memset(now, 0, sizeof *now * pairs);
    for (const DiagramStep *step = last_step(diagram); step-- > diagram->steps;) {
        TRY(spend(space, (int64_t)(step->count * (6 + pairs / 2))));
        for (uint32_t i = 0; i < step->count && step->link >= 0; i++) {
            Chance chance = diagram->chances[step->link];
            double *restrict from = now + pairs * step->moves[i].from;
            const double *restrict to = now + pairs * step->moves[i].to;
            for (size_t pair = 0; pair < pairs; pair++)
                from[pair] = chance.up * to[pair] + chance.down * from[pair];
        }
        if (step->link >= 0)
            continue;
        for (uint32_t i = 0; i < step->count; i++) {
            Move move = step->moves[i];
            double *from = earlier + pairs * move.from;
            double *own = divisions[step - diagram->steps] + (size_t)i * width;
            const double *to = now + pairs * move.to;
            bool is_lost = i >= step->lost_from;
            unsigned heir = heir_among(companions_of(step->partitions[move.from], step->slot));
            if (is_lost)
                memset(from, 0, sizeof *from * pairs);
            else
                memcpy(from, to, sizeof *from * pairs);
            for (unsigned slot = 0; slot < width; slot++)
                if (slot != step->slot)
                    from[pair_of(slot, step->slot)] = own[slot] = is_lost ? step->worth[i]
                                                                  : slot == heir
                                                                      ? 0
                                                                      : to[pair_of(slot, heir)];
        }
        SWAP(double *, now, earlier);
    }
    return STATUS_OK;
}

/* A state's record is Lanes for each slot that leads a group, and a last for the part cut off. */
static void cross_link(const DiagramStep *step, Chance chance, size_t record, Lanes *groups)
{
    uint64_t live = spread(step->live);
    for (uint32_t i = 0; i < step->count; i++) {
        uint64_t partition = step->partitions[step->moves[i].from];
        unsigned a = leader_of(partition, step->slot), b = leader_of(partition, step->other_slot);
        Lanes *from = groups + record * step->moves[i].from,
              *to = groups + record * step->moves[i].to;
        /* The slot past the last stands for the part cut off. */
        for (uint64_t rest = leaders_of(partition, live);; rest &= rest - 1) {
            size_t group = rest ? (size_t)lowest_bit(rest) / 4 : record - 1;
            add_scaled(&to[group == MAX(a, b) ? MIN(a, b) : group], &from[group], chance.up);
            for (int lane = 0; lane < LANES; lane++)
                from[group].at[lane] *= chance.down;
            if (!rest)
                break;
        }
    }
}

/* Returns the chance that the graph divides each u from the node that leaves. That node becomes the
 * u of `lane`, if that is one. */
static Lanes cross_leaving(const DiagramStep *step, const double *divisions, int lane,
                           size_t record, const Lanes *groups, Lanes *next)
{
    uint64_t live = spread(step->live);
    Lanes sum = {{0}};
    memset(next, 0, sizeof *next * record * step->states);
    for (uint32_t i = 0; i < step->count; i++) {
        uint64_t partition = step->partitions[step->moves[i].from];
        const Lanes *from = groups + record * step->moves[i].from;
        Lanes *to = next + record * step->moves[i].to;
        bool is_lost = i >= step->lost_from;
        unsigned own = leader_of(partition, step->slot);
        Lanes *heir = &to[is_lost ? record - 1 : heir_among(companions_of(partition, step->slot))];
        add_scaled(heir, &from[own], 1);
        if (lane < LANES)
            heir->at[lane] += step->mass[i];
        for (uint64_t rest = leaders_of(partition, live) ^ (uint64_t)1 << 4 * own; rest;
             rest &= rest - 1) {
            size_t group = (size_t)lowest_bit(rest) / 4;
            add_scaled(&sum, &from[group], divisions[i * (record - 1) + group]);
            if (!is_lost)
                add_scaled(&to[group], &from[group], 1);
        }
        if (!is_lost) {
            add_scaled(&sum, &from[record - 1], step->worth[i]);
            add_scaled(&to[record - 1], &from[record - 1], 1);
        }
    }
    return sum;
}

Status replay_pair_pulls(Workspace *space, const Diagram *diagram, double *pair_pulls)
{
    Mark mark = space->top;
    size_t nodes = (size_t)diagram->node_count, record = (size_t)diagram->width + 1;
    double **divisions = TAKE(space, double *, diagram->step_count);
    for (int32_t at = 0; at < diagram->step_count && divisions; at++)
        if (diagram->steps[at].link < 0)
            divisions[at] = TAKE(space, double, diagram->steps[at].count * (record - 1));
    TRY(space->shortage);
    Mark after_divisions = space->top;
    TRY(find_divisions(space, diagram, divisions));
    release(space, after_divisions);
    Lanes *groups = TAKE(space, Lanes, record * diagram->most_states);
    Lanes *next = TAKE(space, Lanes, record * diagram->most_states);
    TRY(space->shortage);

    for (const DiagramStep *first = diagram->steps; first < last_step(diagram);) {
        if (first->link >= 0) {
            first++;
            continue;
        }
        size_t sources[LANES];
        int lanes = 0;
        uint32_t states = first->count;
        memset(groups, 0, sizeof *groups * record * states);
        for (const DiagramStep *step = first; step <= last_step(diagram); states = step++->states) {
            TRY(spend(space, 30 + 4 * (int64_t)(record * step->count)));
            if (step->link >= 0) {
                memset(groups + record * states, 0,
                       sizeof *groups * record * (step->states - states));
                cross_link(step, diagram->chances[step->link], record, groups);
                continue;
            }
            bool is_last = step == last_step(diagram);
            Lanes sum = is_last ? groups[record - 1]
                                : cross_leaving(step, divisions[step - diagram->steps], lanes,
                                                record, groups, next);
            SWAP(Lanes *, groups, next);
            size_t node = (size_t)step->node;
            for (int lane = 0; lane < lanes; lane++)
                pair_pulls[sources[lane] * nodes + node] =
                    pair_pulls[node * nodes + sources[lane]] =
                        MAX(sum.at[lane], 0) / diagram->outcome.up;
            if (lanes < LANES) {
                sources[lanes++] = node;
                first = step + 1;
            }
        }
    }
    release(space, mark);
    return STATUS_OK;
}
