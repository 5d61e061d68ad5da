/* The best levels for a wiring fit the goal with almost nothing to spare, and a random walk seldom
 * hits them. Since the hazard is nearly linear in small changes of level, they can be looked for as
 * in a knapsack problem: by trying sets of changes in order of their reduced cost. */
#include "base/bits.h"
#include "search/steps.h"

#define MOST_OPTIONS 24
#define MOST_CHANGES 6
#define MOST_SETS 600
#define MOST_VERDICTS 12
#define LEEWAY 0.1 /* for the error of the model, as a share of the price of a link */
/* Changes to neighbouring links interact by about this share of their effect. */
#define INTERACTION 0.1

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

static void list_options(Knapsack *knapsack, double most_reduced)
{
    const Walker *walker = knapsack->walker;
    const Draft *draft = &walker->draft;
    const Catalog *catalog = draft->catalog;
    for (int32_t i = 0; i < walker->model.link_count; i++) {
        int32_t slot = walker->model.links[i], link = draft->slots[slot].link;
        double price = price_at(catalog, link, draft->levels[link]);
        double slope = (walker->guided ? walker->calibration : 1) * walker->model.slope[slot];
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
    double hazard;
    TRY(guess_hazard(walker, &hazard));
    if (hazard * trust_in_model(walker, false) <= knapsack->most_hazard)
        return keep_if_within(walker, knapsack->most_hazard, &knapsack->found);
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
        Standing next = {at.cost + option->cost, at.hazard + option->hazard};
        TRY(extend(knapsack, size + 1, more - 1, i + 1, next,
                   moved + (size ? fabs(option->hazard) : 0)));
    }
    return STATUS_OK;
}

static Status fit_once(Walker *walker)
{
    const Catalog *catalog = walker->draft.catalog;
    Knapsack knapsack;
    knapsack.walker = walker;
    knapsack.count = 0;
    knapsack.sets_left = MOST_SETS;
    knapsack.verdicts_left = MOST_VERDICTS;
    knapsack.found = false;
    /* The caps are those that a new best design must keep to. */
    knapsack.most_cost = has_budget(catalog) ? catalog->budget : walker->best.cost * (1 - 1e-12);
    knapsack.most_hazard =
        has_budget(catalog) ? walker->best.hazard * (1 - 1e-9) : walker->most_hazard;
    knapsack.hazard_price = price_of_hazard(walker, walker->hazard);
    double room = knapsack.most_cost - walker->draft.cost +
                  knapsack.hazard_price * (knapsack.most_hazard - walker->hazard);
    if (room < -LEEWAY * walker->price_scale)
        return STATUS_OK;
    bool known;
    TRY(find_link_slopes(walker, &known));
    if (!known)
        return STATUS_OK;
    list_options(&knapsack, MAX(room, 0) + LEEWAY * walker->price_scale);
    for (int size = 1; size <= MOST_CHANGES && !knapsack.found; size++)
        TRY(extend(&knapsack, 0, size, 0, standing_of(walker), 0));
    return spend(walker->space, 30 * walker->draft.count + 8 * (MOST_SETS - knapsack.sets_left));
}

Status fit_levels(Walker *walker)
{
    bool gains = walker->draft.atlas->has_choice_of_level && meets_goal(walker, walker->best);
    while (gains && walker->hazard > 0 && walker->hazard < DISCONNECTED) {
        Standing before = walker->best;
        TRY(fit_once(walker));
        gains = is_better(walker, walker->best, before);
    }
    return STATUS_OK;
}
