#include "search/score.h"

#include "base/bits.h"

#define TINY_HAZARD 1e-200
/* Going past the goal earns only this share of the reward, which holds the search near it. */
#define SURPLUS_SHARE 0.85

bool meets_goal(const Walker *walker, Standing standing)
{
    const Catalog *catalog = walker->draft.catalog;
    return has_budget(catalog) ? standing.cost <= catalog->budget
                               : standing.hazard <= walker->most_hazard;
}

bool is_better(const Walker *walker, Standing a, Standing b)
{
    bool a_meets = meets_goal(walker, a);
    if (a_meets != meets_goal(walker, b))
        return a_meets;
    /* One design can come back with other last digits, and is then no better than itself. */
    const double alike = 1e-13;
    bool costs_alike = fabs(a.cost - b.cost) <= alike * a.cost;
    bool hazards_alike = fabs(a.hazard - b.hazard) <= alike * a.hazard;
    bool by_cost = a_meets != has_budget(walker->draft.catalog) ? !costs_alike : hazards_alike;
    return by_cost ? !costs_alike && a.cost < b.cost : !hazards_alike && a.hazard < b.hazard;
}

void forget_best(Walker *walker)
{
    walker->best = (Standing){INFINITY, INFINITY};
}

void record_if_best(Walker *walker)
{
    if (is_better(walker, standing_of(walker), walker->best)) {
        walker->best = standing_of(walker);
        take_snapshot(&walker->draft, &walker->best_design);
    }
}

/* What the score charges for being `excess` past the goal, in units of cost. Cost and log hazard
 * trade at a nearly constant rate, so without the square a walk would drift far from the goal. */
static double charge_for(const Walker *walker, double excess)
{
    double stiffness = walker->stiffness / walker->price_scale,
           rate = excess > 0 ? 1 : SURPLUS_SHARE;
    excess = MAX(excess, -rate / (2 * stiffness));
    return excess * (rate + stiffness * excess);
}

/* The greatest excess that costs no more than `charge`; minus infinity where there is none. */
static double excess_for(const Walker *walker, double charge)
{
    double stiffness = walker->stiffness / walker->price_scale,
           rate = charge > 0 ? 1 : SURPLUS_SHARE;
    double square = rate * rate + 4 * stiffness * charge;
    return square < 0 ? -INFINITY : 2 * charge / (rate + sqrt(square));
}

double hazard_limit(const Walker *walker, double slack)
{
    const Draft *draft = &walker->draft;
    double budget = draft->catalog->budget, hazard = walker->hazard + TINY_HAZARD, limit;
    if (isfinite(budget)) {
        slack += charge_for(walker, draft->kept_cost - budget) -
                 charge_for(walker, draft->cost - budget);
        limit = hazard * exp(MIN(slack / walker->weight, 100));
        if (draft->cost <= budget && isfinite(walker->best.hazard))
            limit = MAX(limit, walker->best.hazard * (1 - 1e-12));
    } else {
        double goal = walker->most_hazard + TINY_HAZARD;
        slack += charge_for(walker, walker->weight * log(hazard / goal)) + draft->kept_cost -
                 draft->cost;
        double excess = excess_for(walker, slack);
        limit = excess > -INFINITY ? goal * exp(MIN(excess / walker->weight, 600)) : -1;
        /* What a dear link saves would pay for any hazard, and the walk could never buy it back. */
        if (draft->kept_cost - draft->cost > DEAR * walker->price_scale)
            limit = MIN(limit, MAX(walker->hazard, walker->most_hazard));
        if (draft->cost < walker->best.cost * (1 - 1e-12))
            limit = MAX(limit, walker->most_hazard);
    }
    return MIN(limit, DISCONNECTED / 2);
}

double price_of_hazard(const Walker *walker, double hazard)
{
    return walker->weight * (1 + SURPLUS_SHARE) / 2 / (hazard + TINY_HAZARD);
}
