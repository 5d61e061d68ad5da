#include "search/state/score.h"

#include "base/bits.h"
#include "base/elementary.h"

/* One design can come back with other last digits, and is then no better than itself. */
#define ALIKE 1e-13

static bool meets_limit(const Score *score, Standing standing)
{
    return is_cost_capped(score) ? standing.cost <= score->draft->catalog->goal.budget
                                 : standing.hazard <= score->most_hazard;
}

bool meets_goal(const Score *score, Standing standing)
{
    return standing.breach == 0 && meets_limit(score, standing);
}

static double charge_for(const Score *score, double excess);

static double worth_of(const Score *score, Standing standing)
{
    double of_hazard = score->weight * portable_log(standing.hazard + TINY_HAZARD);
    if (is_cost_capped(score))
        return charge_for(score, standing.cost - score->draft->catalog->goal.budget) + of_hazard;
    return standing.cost +
           charge_for(score,
                      of_hazard - score->weight * portable_log(score->most_hazard + TINY_HAZARD));
}

bool is_better(const Score *score, Standing a, Standing b)
{
    if (fabs(a.breach - b.breach) > 1e-9 * MIN(a.breach, b.breach))
        return a.breach < b.breach;
    /* What one window saves, another may spend. */
    if (score->draft->atlas->is_window && has_measure(score->draft->catalog) && isfinite(b.cost))
        return worth_of(score, a) < worth_of(score, b) - 1e-9 * score->price_scale;
    bool a_meets = meets_limit(score, a);
    if (a_meets != meets_limit(score, b))
        return a_meets;
    bool costs_alike = fabs(a.cost - b.cost) <= ALIKE * a.cost;
    bool hazards_alike = fabs(a.hazard - b.hazard) <= ALIKE * a.hazard;
    bool by_cost = a_meets != is_cost_capped(score) ? !costs_alike : hazards_alike;
    return by_cost ? !costs_alike && a.cost < b.cost : !hazards_alike && a.hazard < b.hazard;
}

Standing caps_for_best(const Score *score)
{
    return is_cost_capped(score)
               ? (Standing){score->draft->catalog->goal.budget, score->best.hazard * (1 - 1e-9), 0}
               : (Standing){score->best.cost * (1 - 1e-12), score->most_hazard, 0};
}

/* What the score charges for being `excess` past the goal, in units of cost. Cost and log hazard
 * trade at a nearly constant rate, so without the square a walk would drift far from the goal. */
static double charge_for(const Score *score, double excess)
{
    double stiffness = score->stiffness / score->price_scale, rate = excess > 0 ? 1 : SURPLUS_SHARE;
    excess = MAX(excess, -rate / (2 * stiffness));
    return excess * (rate + stiffness * excess);
}

/* The greatest excess that costs no more than `charge`; minus infinity where there is none. */
static double excess_for(const Score *score, double charge)
{
    double stiffness = score->stiffness / score->price_scale, rate = charge > 0 ? 1 : SURPLUS_SHARE;
    double square = rate * rate + 4 * stiffness * charge;
    return square < 0 ? -INFINITY : 2 * charge / (rate + sqrt(square));
}

double hazard_limit(const Score *score, double slack, double breach)
{
    const Draft *draft = score->draft;
    double budget = draft->catalog->goal.budget, hazard = score->now.hazard + TINY_HAZARD, limit;
    double saving = draft->kept_cost - draft->cost;
    bool may_be_best = breach <= score->best.breach;
    slack -= score->breach_weight * (breach - score->now.breach);
    /* What a dear link saves would pay for anything, and the walk could never buy it back. */
    bool saves_much = saving > DEAR * score->price_scale;
    if (saves_much && breach > score->now.breach)
        return -1;
    if (is_cost_capped(score)) {
        slack +=
            charge_for(score, draft->kept_cost - budget) - charge_for(score, draft->cost - budget);
        limit = hazard * portable_exp(MIN(slack / score->weight, 100));
        if (may_be_best && draft->cost <= budget && isfinite(score->best.hazard))
            limit = MAX(limit, score->best.hazard * (1 - 1e-12));
        return MIN(limit, DISCONNECTED / 2);
    }
    if (has_measure(draft->catalog)) {
        double goal = score->most_hazard + TINY_HAZARD;
        double excess = excess_for(
            score, slack + saving + charge_for(score, score->weight * portable_log(hazard / goal)));
        limit = excess > -INFINITY ? goal * portable_exp(MIN(excess / score->weight, 600)) : -1;
    } else {
        limit = slack + saving >= 0 ? DISCONNECTED : -1;
    }
    if (saves_much)
        limit = MIN(limit, MAX(score->now.hazard, score->most_hazard));
    if (may_be_best && draft->cost < score->best.cost * (1 - 1e-12))
        limit = MAX(limit, score->most_hazard);
    return MIN(limit, DISCONNECTED / 2);
}

double cost_limit(const Score *score, double slack)
{
    double for_hazard = has_measure(score->draft->catalog) ? score->price_scale : 0;
    return score->draft->kept_cost + slack + score->breach_weight * score->now.breach + for_hazard;
}

double price_of_hazard(const Score *score, double hazard)
{
    if (!has_measure(score->draft->catalog))
        return 0;
    return score->weight * (1 + SURPLUS_SHARE) / 2 / (hazard + TINY_HAZARD);
}

static double stepped(const Score *score, double weight, double step, bool dearer)
{
    weight = dearer ? weight * step : weight / step;
    return MIN(MAX(weight, 1e-6 * score->price_scale), 1e9 * score->price_scale);
}

void adapt_weights(Score *score)
{
    /* With a budget, reliability gets dearer while money is left. */
    bool dearer = meets_limit(score, standing_of(score)) == is_cost_capped(score);
    if (!score->draft->atlas->is_window)
        score->weight = stepped(score, score->weight, WEIGHT_STEP, dearer);
    score->breach_weight =
        stepped(score, score->breach_weight, BREACH_WEIGHT_STEP, score->now.breach > 0);
}
