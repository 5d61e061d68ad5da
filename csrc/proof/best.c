#include "proof/best.h"

#include <string.h>

#include "base/bits.h"
#include "base/elementary.h"
#include "design/assess.h"

#define MOST_WORK 20000000000

Caps caps_at(const Catalog *catalog, double most)
{
    return has_budget(catalog) ? (Caps){catalog->goal.budget, chance_of_hazard(most)}
                               : (Caps){most, catalog->goal.floor};
}

double objective_to_beat(const Domain *domain, const Best *best)
{
    if (!best->has_design)
        return INFINITY;
    if (has_budget(domain->catalog))
        return best->chance.up > 0 ? hazard_of(best->chance) * (1 - LEAST_GAIN)
                                   : -portable_log(DBL_MIN);
    /* The design in hand may hold options that the domain leaves out, and so lie between steps. */
    double step = domain->price_step, cheaper = best->cost * (1 - LEAST_GAIN);
    return step > 0 ? MIN(step * (floor(cheaper / step) + 1e-3), cheaper) : cheaper;
}

Status judge_design(Workspace *space, const Catalog *catalog, const uint8_t *levels, Caps caps,
                    Best *best)
{
    double cost = design_cost(catalog, levels);
    if (cost > caps.most_cost)
        return STATUS_OK;
    Assessment assessment;
    AssessPolicy policy = {
        ASSESS_EXACT, {.engines = ENGINE_ANY, .work_limit = MOST_WORK}, 0, false};
    TRY(assess(space, catalog, levels, &policy, 0, &assessment, NULL));
    if (assessment.breach == 0 && spare_over(caps.least_chance, assessment.chance) >= 0) {
        memcpy(best->levels, levels, (size_t)catalog->link_count);
        *best = (Best){best->levels, true, cost, assessment.chance};
    }
    return STATUS_OK;
}
