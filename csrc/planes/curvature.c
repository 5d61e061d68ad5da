/* The derivatives of the states' masses by the strengths of a few links are carried forwards. At
 * each later link, they meet the worth of that link. */
#include <string.h>

#include "base/bits.h"
#include "planes/diagram.h"

static Lanes cross_link(const DiagramStep *step, Chance chance, Lanes *restrict tangents)
{
    Lanes sum = {{0}};
    for (uint32_t i = 0; i < step->count; i++) {
        Lanes from = tangents[step->moves[i].from], to = tangents[step->moves[i].to];
        for (int lane = 0; lane < LANES; lane++) {
            sum.at[lane] += from.at[lane] * step->worth[i];
            to.at[lane] += chance.up * from.at[lane];
            from.at[lane] *= chance.down;
        }
        tangents[step->moves[i].from] = from;
        tangents[step->moves[i].to] = to;
    }
    return sum;
}

static void cross_leaving(const DiagramStep *step, const Lanes *restrict tangents,
                          Lanes *restrict next)
{
    memset(next, 0, sizeof *next * step->states);
    for (uint32_t i = 0; i < step->lost_from; i++)
        for (int lane = 0; lane < LANES; lane++)
            next[step->moves[i].to].at[lane] += tangents[step->moves[i].from].at[lane];
}

Status replay_curvature(Workspace *space, const Diagram *diagram, const double *pulls,
                        const int32_t *place, int32_t count, double *curvature)
{
    Mark mark = space->top;
    Lanes *tangents = TAKE(space, Lanes, diagram->most_states);
    Lanes *next = TAKE(space, Lanes, diagram->most_states);
    TRY(space->shortage);
    const DiagramStep *end = diagram->steps;
    for (const DiagramStep *step = diagram->steps; step < last_step(diagram); step++)
        end = step->link >= 0 && place[step->link] >= 0 ? step + 1 : end;

    for (const DiagramStep *first = diagram->steps; first < end;) {
        if (first->link < 0 || place[first->link] < 0) {
            first++;
            continue;
        }
        int32_t links[LANES], lanes = 0;
        uint32_t states = 0;
        for (const DiagramStep *step = first; step < end; states = step++->states) {
            TRY(spend(space, 20 + 6 * (int64_t)step->count));
            if (step->link < 0) {
                cross_leaving(step, tangents, next);
                SWAP(Lanes *, tangents, next);
                continue;
            }
            Chance chance = diagram->chances[step->link];
            memset(tangents + states, 0, sizeof *tangents * (step->states - states));
            Lanes sum = cross_link(step, chance, tangents);
            int32_t row = place[step->link];
            if (row < 0)
                continue;
            double pull = pulls[step->link];
            for (int lane = 0; lane < lanes; lane++) {
                int32_t column = place[links[lane]];
                curvature[row * count + column] = curvature[column * count + row] =
                    pull * pulls[links[lane]] - sum.at[lane] * chance.down / diagram->outcome.up;
            }
            if (lanes == LANES)
                continue;
            curvature[row * count + row] = pull * (1 + pull);
            for (uint32_t i = 0; i < step->count; i++) {
                tangents[step->moves[i].from].at[lanes] -= chance.down * step->mass[i];
                tangents[step->moves[i].to].at[lanes] += chance.down * step->mass[i];
            }
            links[lanes++] = step->link;
            first = step + 1;
        }
    }
    release(space, mark);
    return STATUS_OK;
}
