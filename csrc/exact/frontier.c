/* An operation on a link leaves every state where it is with one probability, and moves it with the
 * other. So the table is updated in place, with at most one lookup for each state, and is rebuilt
 * only when a node leaves or a terminal is marked. */
#include "exact/frontier.h"

#include "exact/fate.h"
#include "exact/order.h"

#define BATCH 128           /* lookups are gathered, so that their cache misses overlap */
#define PREFETCH_FROM 20000 /* states; fewer stay in the cache anyway */
#define TO_FAILURE UINT32_MAX
#define TO_SUCCESS (UINT32_MAX - 1)

/* What the backward pass needs to know of one moved state. */
typedef struct {
    uint32_t from, to;
    double mass; /* before the operation */
} Transfer;

/* For the forecast of the work that is left: the table's size at which the first is made, what one
 * more slot multiplies the states by, and how many times too high it can be. */
#define FIRST_FORECAST 30000
#define LEAST_GROWTH 3.0
#define MOST_GROWTH 5.0
#define FORECAST_SLACK 1.5

typedef struct {
    Workspace *space;
    int64_t work_deadline;
    StateTable table;
    Chance outcome;
    bool taping;
    size_t tape_length;
    uint32_t most_states;
} Sweep;

typedef struct {
    StateKey key;
    size_t home;
    double mass;
    uint32_t from;
} Mover;

static ALWAYS_INLINE void record(Sweep *sweep, uint32_t from, uint32_t to, double mass)
{
    Transfer *tape = (Transfer *)sweep->space->buffers[BUFFER_TAPE].bytes;
    tape[sweep->tape_length++] = (Transfer){from, to, mass};
}

static Status begin_batch(Sweep *sweep, uint32_t size)
{
    if (sweep->taping)
        TRY(reserve(sweep->space, BUFFER_TAPE, (sweep->tape_length + size) * sizeof(Transfer)));
    TRY(spend(sweep->space, 40 + (int64_t)(work_per_state(sweep->most_states) * size)));
    return sweep->space->work > sweep->work_deadline ? STATUS_TOO_HARD : STATUS_OK;
}

static ALWAYS_INLINE void deliver(Sweep *sweep, Mover *movers, uint32_t count, double share,
                                  bool flagged)
{
    StateTable table = sweep->table;
    for (uint32_t i = 0; i < count; i++)
        movers[i].home = home_of(&table, movers[i].key, flagged);
    if (sweep->most_states > PREFETCH_FROM) {
        for (uint32_t i = 0; i < count; i++)
            PREFETCH(&table.index[movers[i].home]);
        for (uint32_t i = 0; i < count; i++) {
            uint32_t entry = table.index[movers[i].home];
            PREFETCH(&table.states[entry - (entry > 0)]);
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        const Mover *mover = &movers[i];
        uint32_t to = add_mass(&table, mover->key, mover->home, mover->mass * share, flagged);
        if (sweep->taping)
            record(sweep, mover->from, to, mover->mass);
    }
    sweep->table.count = table.count;
}

/* Without marks, a state whose slot is alone both loses mass to failure and gains it from others.
 * The losses are taken first, so that the gains are not taxed. */
static Status fail_lone_states(Sweep *sweep, const Op *op)
{
    State *states = sweep->table.states;
    const double kept[2] = {1, op->chance.up}, lost_share[2] = {0, op->chance.down};
    if (sweep->taping)
        TRY(reserve(sweep->space, BUFFER_TAPE,
                    (sweep->tape_length + sweep->table.count) * sizeof(Transfer)));
    double lost = 0;
    for (uint32_t state = 0; state < sweep->table.count; state++) {
        bool alone = !companions_of(states[state].partition, op->slot);
        if (sweep->taping && alone)
            record(sweep, state, TO_FAILURE, states[state].mass);
        lost += states[state].mass * lost_share[alone];
        states[state].mass *= kept[alone];
    }
    sweep->outcome.down += lost;
    return STATUS_OK;
}

static ALWAYS_INLINE Status run_op(Sweep *sweep, const Op *op, OpKind kind, bool flagged)
{
    StateTable *table = &sweep->table;
    const bool rebuilds = kind == OP_LEAVE || kind == OP_MARK;
    const bool losses_taken = kind == OP_DETACH && !flagged;
    const Chance effect = effect_of(op);
    const double kept[2] = {1, effect.down};
    const uint32_t count = table->count;
    const Op own_op = *op; /* a copy cannot alias the states, and so stays in registers */
    if (losses_taken)
        TRY(fail_lone_states(sweep, op));
    if (rebuilds) {
        /* Writing never overtakes reading, so one array serves as both old and new. */
        TRY(clear_index(sweep->space, table, count));
        table->count = 0;
    }
    Chance ended = {0, 0};
    for (uint32_t first = 0; first < count; first += BATCH) {
        uint32_t size = MIN(BATCH, count - first), moving = 0;
        TRY(begin_batch(sweep, size));
        Mover movers[BATCH];
        uint32_t endings[BATCH], ending_count = 0;
        State *states = table->states;
        for (uint32_t state = first; state < first + size; state++) {
            StateKey key = key_at(table, state, flagged);
            Fate fate = apply(&own_op, kind, &key, flagged);
            bool moves = fate == MOVES || (rebuilds && fate == STAYS);
            movers[moving].key = key;
            movers[moving].mass = states[state].mass;
            movers[moving].from = state;
            moving += moves;
            if (!rebuilds)
                states[state].mass *= kept[moves];
            endings[ending_count] = state;
            ending_count += !losses_taken && fate >= FAILS;
        }
        const bool succeeds = kind == OP_JOIN || kind == OP_MARK;
        double ended_mass = 0;
        for (uint32_t i = 0; i < ending_count; i++) {
            State *state = &states[endings[i]];
            if (sweep->taping)
                record(sweep, endings[i], succeeds ? TO_SUCCESS : TO_FAILURE, state->mass);
            ended_mass += state->mass;
            state->mass *= effect.down;
        }
        *(succeeds ? &ended.up : &ended.down) += ended_mass;
        if (!rebuilds)
            TRY(make_room(sweep->space, table, moving, flagged));
        deliver(sweep, movers, moving, effect.up, flagged);
    }
    sweep->outcome.up += ended.up * effect.up;
    sweep->outcome.down += ended.down * effect.up;
    sweep->most_states = MAX(sweep->most_states, table->count);
    return STATUS_OK;
}

static Status run_any_op(Sweep *sweep, const Op *op, bool flagged)
{
    switch (op->kind) {
    case OP_JOIN:
        return flagged ? run_op(sweep, op, OP_JOIN, true) : run_op(sweep, op, OP_JOIN, false);
    case OP_DETACH:
        return flagged ? run_op(sweep, op, OP_DETACH, true) : run_op(sweep, op, OP_DETACH, false);
    case OP_LEAVE:
        return flagged ? run_op(sweep, op, OP_LEAVE, true) : run_op(sweep, op, OP_LEAVE, false);
    case OP_DOWN:
        return run_op(sweep, op, OP_DOWN, true);
    default:
        return run_op(sweep, op, OP_MARK, true);
    }
}

/* Plays the tape backwards, keeping each state's chance of success. Where success is the likelier
 * end, 1 is subtracted from all of them, so that differences between them keep their digits. */
static Status read_slopes(Sweep *sweep, const Plan *plan, const size_t *tape_start, double *slopes)
{
    double success = sweep->outcome.down < sweep->outcome.up ? 0 : 1, failure = success - 1;
    double *value = TAKE(sweep->space, double, sweep->most_states);
    double *earlier = TAKE(sweep->space, double, sweep->most_states);
    TRY(sweep->space->shortage);
    for (uint32_t state = 0; state < sweep->table.count; state++)
        value[state] = plan->has_relays ? failure : success;
    const Transfer *tape = (const Transfer *)sweep->space->buffers[BUFFER_TAPE].bytes;
    for (int32_t step = plan->count - 1; step >= 0; step--) {
        const Op *op = &plan->ops[step];
        const Chance effect = effect_of(op);
        bool rebuilt = op->kind == OP_LEAVE || op->kind == OP_MARK;
        double gain = 0;
        for (size_t at = tape_start[step + 1]; at-- > tape_start[step];) {
            Transfer transfer = tape[at];
            double moved = transfer.to == TO_FAILURE   ? failure
                           : transfer.to == TO_SUCCESS ? success
                                                       : value[transfer.to];
            if (rebuilt) {
                earlier[transfer.from] = moved;
            } else {
                gain += transfer.mass * (moved - value[transfer.from]);
                value[transfer.from] = effect.up * moved + effect.down * value[transfer.from];
            }
        }
        if (rebuilt)
            SWAP(double *, value, earlier);
        if (op->link >= 0)
            slopes[op->link] = MAX(0, op->kind == OP_JOIN ? gain : -gain);
        TRY(spend(sweep->space, 4 * (int64_t)(tape_start[step + 1] - tape_start[step])));
    }
    return STATUS_OK;
}

/* Whether the operations from `step` on would fit into the work that is left, if the table were to
 * grow and shrink with the width from what it is now, as slowly as it ever does. */
static bool may_finish(const Sweep *sweep, const Plan *plan, int32_t step)
{
    double work_at[MAX_WIDTH + 1], work = 0;
    for (int width = 0; width <= MAX_WIDTH; width++) {
        double states = sweep->table.count;
        for (int wider = plan->ops[step].width; wider != width; wider += wider < width ? 1 : -1)
            states *= wider < width ? LEAST_GROWTH : 1 / MOST_GROWTH;
        work_at[width] = work_per_state(states) * states;
    }
    for (; step < plan->count; step++)
        work += work_at[plan->ops[step].width];
    return work / FORECAST_SLACK < (double)(sweep->work_deadline - sweep->space->work);
}

Status frontier_solve(Workspace *space, const Plan *plan, int64_t work_deadline, Chance *result,
                      double *slopes)
{
    Sweep sweep = {.space = space, .work_deadline = work_deadline, .taping = slopes != NULL};
    bool flagged = plan->has_relays;
    size_t *tape_start = slopes ? TAKE(space, size_t, plan->count + 1) : NULL;
    TRY(space->shortage);
    TRY(make_room(space, &sweep.table, 1, flagged));
    StateKey start = {ALL_APART, 0};
    add_mass(&sweep.table, start, home_of(&sweep.table, start, flagged), 1, flagged);
    sweep.most_states = 1;

    uint32_t next_forecast = FIRST_FORECAST;
    for (int32_t step = 0; step < plan->count; step++) {
        if (sweep.table.count > next_forecast) {
            next_forecast = sweep.table.count + sweep.table.count / 2;
            if (!may_finish(&sweep, plan, step))
                return STATUS_TOO_HARD;
        }
        if (slopes)
            tape_start[step] = sweep.tape_length;
        TRY(run_any_op(&sweep, &plan->ops[step], flagged));
        if (step % 256 == 255)
            for (uint32_t state = 0; state < sweep.table.count; state++)
                sweep.table.states[state].mass = flushed(sweep.table.states[state].mass);
    }
    for (uint32_t state = 0; state < sweep.table.count; state++)
        *(flagged ? &sweep.outcome.down : &sweep.outcome.up) += sweep.table.states[state].mass;
    *result = settled(sweep.outcome);
    if (!slopes)
        return STATUS_OK;
    tape_start[plan->count] = sweep.tape_length;
    return read_slopes(&sweep, plan, tape_start, slopes);
}
