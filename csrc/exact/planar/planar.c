#include "exact/planar/planar.h"

#include "base/bits.h"
#include "base/parallel.h"

#define LEAST_FORKED_WORK 500000 /* several times that of starting a thread */
#define LEAST_DERIVED_UP 0.01    /* below it, one minus the chance of failure lacks digits */

typedef struct {
    const PlaneSweep *sweep;
    int32_t middle;
    Halves halves[MOST_SLOTS + 1];
    double *by_parity[2][2]; /* for each side, room for the even and for the odd widths */
    Brackets sides[2];
} Meeting;

static void begin_side(Meeting *meeting, bool is_backwards, double at_the_end, double failed)
{
    double **room = meeting->by_parity[is_backwards];
    meeting->sides[is_backwards] =
        (Brackets){&meeting->halves[1], room[1], room[0], is_backwards, false, failed};
    room[1][0] = at_the_end;
}

static Status run_side(void *context, Workspace *space, int64_t is_backwards)
{
    Meeting *meeting = context;
    const PlaneSweep *sweep = meeting->sweep;
    /* On a copy, since the two would share a cache line. */
    Brackets brackets = meeting->sides[is_backwards];
    int32_t count = is_backwards ? sweep->count - meeting->middle : meeting->middle;
    for (int32_t step = 0; step < count; step++) {
        Stroke stroke = sweep->strokes[is_backwards ? sweep->count - 1 - step : step];
        if (stroke.kind == PAIR_POINTS)
            pair_points(&brackets, stroke.point, stroke.effect);
        else
            ((stroke.kind == WIDEN) != is_backwards ? insert_pair : remove_pair)(&brackets,
                                                                                 stroke.point);
        if (step % 256 == 255)
            flush_values(&brackets);
        TRY(spend(space, (int64_t)stroke_work(stroke)));
    }
    meeting->sides[is_backwards] = brackets;
    return STATUS_OK;
}

static Status prepare(Workspace *space, Meeting *meeting)
{
    const PlaneSweep *sweep = meeting->sweep;
    for (double work = 0; 2 * work < sweep->work && meeting->middle < sweep->count;)
        work += stroke_work(sweep->strokes[meeting->middle++]);
    for (int width = 1; width <= sweep->width; width++)
        TRY(list_halves(space, width, &meeting->halves[width]));
    for (int side = 0; side < 2; side++)
        for (int width = sweep->width - 1; width <= sweep->width; width++)
            meeting->by_parity[side][width % 2] = TAKE(space, double, state_count(width));
    return space->shortage;
}

Status planar_solve(Workspace *space, const PlaneSweep *sweep, bool may_fork, Chance *result)
{
    Meeting meeting = {.sweep = sweep};
    TRY(prepare(space, &meeting));
    begin_side(&meeting, false, 1, 0);
    begin_side(&meeting, true, 0, 1);
    if (may_fork && sweep->work > LEAST_FORKED_WORK) {
        TRY(run_tasks(space->control, run_side, &meeting, 2));
        TRY(spend(space, (int64_t)sweep->work));
    } else {
        TRY(run_side(&meeting, space, false));
        TRY(run_side(&meeting, space, true));
    }
    double down = expected_value(&meeting.sides[0], &meeting.sides[1]);
    *result = (Chance){1 - down, down};
    if (result->up >= LEAST_DERIVED_UP)
        return STATUS_OK;
    begin_side(&meeting, true, 1, 0);
    TRY(run_side(&meeting, space, true));
    *result = chance_of(flushed(expected_value(&meeting.sides[0], &meeting.sides[1])));
    return STATUS_OK;
}
