/* The best levels for a wiring fit the goal with almost nothing to spare, and a random walk seldom
 * hits them. Since the hazard is nearly linear in small changes of level, they can be looked for as
 * in a knapsack problem: by trying sets of changes in order of their reduced cost. */
#include "search/moves/fit_levels.h"

#include "base/bits.h"

typedef struct {
    int32_t link;
    int level;
    double cost, hazard, reduced; /* each as a difference from the present level */
} Option;

typedef struct {
    Walker *walker;
    Option options[MOST_OPTIONS + 1];    /* by rising reduced cost */
    double gains_from[MOST_OPTIONS + 1]; /* the sum of the negative reduced costs from here on */
    int count;
    double most_cost, most_hazard, hazard_price;
    const Option *chosen[MOST_CHANGES];
    int sets_left, verdicts_left;
    bool found;
} Knapsack;

static void list_options(Knapsack *knapsack, const double *slopes, double scale,
                         double most_reduced)
{
    const Walker *walker = knapsack->walker;
    const Draft *draft = &walker->draft;
    const Catalog *catalog = draft->catalog;
    for (int32_t i = 0; i < draft->count; i++) {
        int32_t link = draft->built[i], slot = draft->slot_of[link];
        double price = price_at(catalog, link, draft->levels[link]);
        double slope = scale * slopes[slot];
        for (int level = 1; level <= catalog->links[link].top_level; level++) {
            Option option = {link, level, price_at(catalog, link, level) - price,
                             slope * (down_at(catalog, link, level) - draft->slots[slot].down), 0};
            option.reduced = option.cost + knapsack->hazard_price * option.hazard;
            if (option.reduced > most_reduced || level == draft->levels[link] ||
                !is_allowed(catalog, link, level))
                continue;
            int at = knapsack->count;
            for (; at > 0 && knapsack->options[at - 1].reduced > option.reduced; at--)
                knapsack->options[at] = knapsack->options[at - 1];
            knapsack->options[at] = option;
            knapsack->count += knapsack->count < MOST_OPTIONS;
        }
    }
    knapsack->gains_from[knapsack->count] = 0;
    for (int i = knapsack->count - 1; i >= 0; i--)
        knapsack->gains_from[i] =
            knapsack->gains_from[i + 1] + MIN(knapsack->options[i].reduced, 0);
}

static Status try_set(Knapsack *knapsack, int size)
{
    Walker *walker = knapsack->walker;
    for (int i = 0; i < size; i++)
        set_level(&walker->draft, knapsack->chosen[i]->link, knapsack->chosen[i]->level);
    knapsack->verdicts_left--;
    Verdict verdict;
    TRY(guess_changes(walker, &verdict));
    if (verdict.hazard * trust_in_guess(walker->judge) <= knapsack->most_hazard)
        return keep_if_within(walker, (Verdict){knapsack->most_hazard, 0}, &knapsack->found);
    undo_changes(&walker->draft);
    return STATUS_OK;
}

/* Tries the sets that add `more` options, from `first` on, to the `size` that are chosen. */
static Status extend(Knapsack *knapsack, int size, int more, int first, Standing at, double moved)
{
    double room = knapsack->most_cost - at.cost +
                  knapsack->hazard_price * (knapsack->most_hazard - at.hazard);
    room += INTERACTION * knapsack->hazard_price * moved;
    if (more == 0 || size == MOST_CHANGES) {
        bool fits = at.cost <= knapsack->most_cost &&
                    at.hazard - INTERACTION * moved <= knapsack->most_hazard;
        return fits ? try_set(knapsack, size) : STATUS_OK;
    }
    for (int i = first; i < knapsack->count; i++) {
        const Option *option = &knapsack->options[i];
        double least = option->reduced > 0 ? more * option->reduced : knapsack->gains_from[i];
        if (least > room || knapsack->found || knapsack->sets_left-- <= 0 ||
            knapsack->verdicts_left <= 0)
            break;
        bool is_free = true;
        for (int j = 0; j < size; j++)
            is_free &= knapsack->chosen[j]->link != option->link;
        if (!is_free)
            continue;
        knapsack->chosen[size] = option;
        Standing next = {at.cost + option->cost, at.hazard + option->hazard, 0};
        TRY(extend(knapsack, size + 1, more - 1, i + 1, next,
                   moved + (size ? fabs(option->hazard) : 0)));
    }
    return STATUS_OK;
}

static Status fit_once(Walker *walker)
{
    const Score *score = &walker->score;
    Knapsack knapsack;
    knapsack.walker = walker;
    knapsack.count = 0;
    knapsack.sets_left = MOST_SETS;
    knapsack.verdicts_left = MOST_VERDICTS;
    knapsack.found = false;
    knapsack.most_cost = caps_for_best(score).cost;
    knapsack.most_hazard = caps_for_best(score).hazard;
    knapsack.hazard_price = price_of_hazard(score, score->now.hazard);
    double room = knapsack.most_cost - walker->draft.cost +
                  knapsack.hazard_price * (knapsack.most_hazard - score->now.hazard);
    if (room < -LEEWAY * score->price_scale)
        return STATUS_OK;
    Slopes slopes;
    double scale;
    TRY(find_slopes(walker->judge, true, &slopes, &scale));
    if (!slopes.hazard)
        return STATUS_OK;
    list_options(&knapsack, slopes.hazard, scale, MAX(room, 0) + LEEWAY * score->price_scale);
    for (int size = 1; size <= MOST_CHANGES && !knapsack.found; size++)
        TRY(extend(&knapsack, 0, size, 0, standing_of(score), 0));
    return spend(walker->space, 30 * walker->draft.count + 8 * (MOST_SETS - knapsack.sets_left));
}

Status fit_levels(Walker *walker)
{
    const Score *score = &walker->score;
    bool gains = walker->draft.atlas->has_choice_of_level && has_met_goal(walker);
    while (gains && score->now.hazard > 0 && score->now.hazard < DISCONNECTED &&
           score->now.breach == 0) {
        Standing before = score->best;
        TRY(fit_once(walker));
        gains = is_better(score, score->best, before);
    }
    return STATUS_OK;
}
