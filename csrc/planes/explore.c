#include "planes/explore.h"

#include "base/bits.h"
#include "base/elementary.h"
#include "planes/relax.h"

#define LEAST_HAZARD 1e-100
#define MOST_HAZARD 100
/* Capping the strengths may add this share to a design's hazard, and the bounds allow for it. */
#define CAPPING_ERROR 1e-6
#define ROUNDING 1e-12
/* A strength this near an option's is taken to be on it. */
#define ON_OPTION 1e-3
/* Before any branch has been seen: the share of the price of a shift that it adds to the bound. */
#define FIRST_GAIN 0.1

typedef struct {
    const Round *round;
    Share *share;
    const Catalog *catalog;
    Relaxer relaxer;
    double own_hazard, capping_hazard;
    double to_beat;
    Heap open; /* of places in `share->nodes` */
    int32_t *spare_places, spare_count;
    uint64_t opened;
    uint8_t *levels;
} Explorer;

typedef struct {
    int32_t link;
    int last_below; /* the highest option of the lower half */
    double shift[2], surcharge[2];
} Split;

static float *strengths_in(Node *node)
{
    return (float *)(node + 1);
}

static uint8_t *ranges_in(Node *node, int32_t links)
{
    return (uint8_t *)(strengths_in(node) + links);
}

static Node *node_at(const Explorer *explorer, int32_t place)
{
    return (Node *)(explorer->share->nodes + (size_t)place * explorer->round->node_size);
}

static double hazard_cap(const Catalog *catalog, const Best *best)
{
    if (!has_budget(catalog))
        return hazard_of(catalog->goal.floor);
    return best->has_design ? hazard_of(best->chance) : DISCONNECTED;
}

bool planes_apply(const Catalog *catalog, const Best *best)
{
    if (!is_textbook(catalog) || catalog->goal.ports)
        return false;
    for (int32_t node = 0; node < catalog->node_count; node++)
        if (!must_reach(catalog, node))
            return false;
    double whole = hazard_cap(catalog, best), of_links = whole - terminal_hazard(catalog);
    return of_links > MAX(LEAST_HAZARD, 1e-6 * whole) && whole < MOST_HAZARD;
}

void make_root(const Domain *domain, const uint8_t *levels, Node *root)
{
    const Catalog *catalog = domain->catalog;
    uint8_t *ranges = ranges_in(root, catalog->link_count);
    *root = (Node){.link = -1};
    for (int32_t link = 0; link < catalog->link_count; link++) {
        double up = reliability_at(catalog, link, levels[link]);
        strengths_in(root)[link] = up > 0 ? (float)-portable_log1p(-MIN(up, 1 - DBL_EPSILON)) : -1;
        ranges[link] = 0;
        ranges[catalog->link_count + link] =
            (uint8_t)(domain->ranges[link].high - domain->ranges[link].low);
    }
}

/* The relaxer's objective is the hazard of capped links, where the nodes' is the true hazard. */
static double relaxers_offset(const Explorer *explorer)
{
    return has_budget(explorer->catalog)
               ? explorer->capping_hazard - explorer->own_hazard * (1 - ROUNDING)
               : 0;
}

static void aim(Explorer *explorer)
{
    const Catalog *catalog = explorer->catalog;
    explorer->to_beat = objective_to_beat(explorer->round->domain, &explorer->share->best);
    double hazard =
        has_budget(catalog) ? explorer->to_beat : hazard_of(catalog->goal.floor) * (1 + ROUNDING);
    explorer->relaxer.target =
        (Target){has_budget(catalog), caps_at(catalog, explorer->to_beat).most_cost,
                 hazard - explorer->own_hazard * (1 - ROUNDING) + explorer->capping_hazard};
}

static void load(Relaxer *relaxer, Node *node)
{
    size_t links = (size_t)relaxer->box.links;
    memcpy(relaxer->box.low, ranges_in(node, relaxer->box.links), links);
    memcpy(relaxer->box.high, ranges_in(node, relaxer->box.links) + links, links);
    for (size_t link = 0; link < links; link++) {
        relaxer->in_play[link] = strengths_in(node)[link] >= 0;
        relaxer->strengths[link] = MAX(strengths_in(node)[link], 0);
    }
    relaxer->exchange = node->exchange;
}

static void store(const Relaxer *relaxer, Node *node)
{
    size_t links = (size_t)relaxer->box.links;
    memcpy(ranges_in(node, relaxer->box.links), relaxer->box.low, links);
    memcpy(ranges_in(node, relaxer->box.links) + links, relaxer->box.high, links);
    for (size_t link = 0; link < links; link++) {
        /* Rounded up, so that a link on its last corner is put back there. */
        float strength = (float)(relaxer->strengths[link] * (1 + FLT_EPSILON));
        strengths_in(node)[link] = strength > 0 || relaxer->in_play[link] ? strength : -1;
    }
    node->exchange = relaxer->exchange;
}

static void push(Explorer *explorer, int32_t place)
{
    uint64_t key = key_of_double(node_at(explorer, place)->bound);
    heap_push(&explorer->open, explorer->round->depth_first ? ~explorer->opened++ : key, place);
}

/* In units of cost. */
static void learn(Explorer *explorer, const Node *node, double bound)
{
    if (node->link < 0 || fabs(node->shift) < 100 * ON_OPTION)
        return;
    double gain = MIN(bound, explorer->to_beat) - node->bound;
    gain = has_budget(explorer->catalog) ? gain / node->exchange : gain;
    if (!(gain < INFINITY))
        return;
    Lesson *lesson = &explorer->share->lessons[(int32_t)node->link];
    lesson->gain[node->shift > 0] += MAX(gain - node->surcharge, 0) / fabs(node->shift);
    lesson->count[node->shift > 0]++;
}

static double expected_gain(const Explorer *explorer, Split split, int side, double rate)
{
    const Lesson *old = &explorer->round->lessons[split.link],
                 *own = &explorer->share->lessons[split.link];
    double count = old->count[side] + own->count[side];
    double gain = count > 0 ? (old->gain[side] + own->gain[side]) / count : FIRST_GAIN * rate;
    return split.surcharge[side] + gain * fabs(split.shift[side]);
}

static Split split_at(Box *box, int32_t link, int last_below, double strength)
{
    Split split = {.link = link, .last_below = last_below};
    const Corner *corner =
        &hull_of(box, link)[MIN(corner_below(box, link, strength), box->corner_count[link] - 2)];
    double rate = rate_after(corner), price = price_on_hull(box, link, strength);
    for (int side = 0; side < 2; side++) {
        uint8_t *end = side ? &box->low[link] : &box->high[link], whole = *end;
        *end = (uint8_t)(last_below + side);
        shape_hull(box, link);
        double moved = within_hull(box, link, strength);
        split.shift[side] = moved - strength;
        split.surcharge[side] =
            MAX(price_on_hull(box, link, moved) - price - rate * split.shift[side], 0);
        *end = whole;
    }
    shape_hull(box, link);
    return split;
}

/* The split that promises most on both sides. Its link is -1 where only one design is left. */
static Split choose_split(Explorer *explorer)
{
    Box *box = &explorer->relaxer.box;
    Split chosen = {.link = -1}, fallback = chosen;
    double most = 0, most_at_stake = -1;
    for (int32_t link = 0; link < box->links; link++) {
        if (box->low[link] == box->high[link])
            continue;
        double strength = within_hull(box, link, explorer->relaxer.strengths[link]);
        double at_stake = explorer->relaxer.pulls[link] * (1 + strength);
        if (at_stake > most_at_stake) {
            most_at_stake = at_stake;
            fallback = (Split){.link = link, .last_below = (box->low[link] + box->high[link]) / 2};
        }
        int below = corner_below(box, link, strength);
        const Corner *corner = &hull_of(box, link)[below];
        if (below + 1 == box->corner_count[link] ||
            MIN(strength - corner[0].strength, corner[1].strength - strength) <
                ON_OPTION * corner[1].strength)
            continue;
        double rate = rate_after(corner), least = 1e-4 * rate;
        for (int option = box->low[link]; option < box->high[link]; option++) {
            double own = corner_at(box, link, option).strength;
            if (own < corner[0].strength || own >= corner[1].strength)
                continue;
            Split split = split_at(box, link, option, strength);
            double score = sqrt(MAX(expected_gain(explorer, split, 0, rate), least)) *
                           sqrt(MAX(expected_gain(explorer, split, 1, rate), least));
            if (score > most) {
                most = score;
                chosen = split;
            }
        }
    }
    explorer->relaxer.space->work +=
        15 * (int64_t)box->links + 100 * explorer->relaxer.recorded_count;
    return chosen.link >= 0 ? chosen : fallback;
}

/* Judges the point with every strength rounded up. Where one design is left, that is the one. */
static Status judge_rounded(Explorer *explorer)
{
    const Box *box = &explorer->relaxer.box;
    for (int32_t link = 0; link < box->links; link++) {
        int option = box->low[link];
        double least = explorer->relaxer.strengths[link] * (1 - ON_OPTION);
        while (option < box->high[link] && corner_at(box, link, option).strength < least)
            option++;
        explorer->levels[link] = option_of(box, link, option)->level;
    }
    TRY(judge_design(explorer->relaxer.space, explorer->catalog, explorer->levels,
                     caps_at(explorer->catalog, explorer->to_beat), &explorer->share->best));
    aim(explorer);
    return STATUS_OK;
}

static void branch(Explorer *explorer, Split split, int32_t place)
{
    int32_t places[2] = {place, explorer->spare_count
                                    ? explorer->spare_places[--explorer->spare_count]
                                    : explorer->share->count++};
    memcpy(node_at(explorer, places[1]), node_at(explorer, place), explorer->round->node_size);
    int32_t links = explorer->catalog->link_count;
    for (int side = 0; side < 2; side++) {
        Node *node = node_at(explorer, places[side]);
        ranges_in(node, links)[side ? split.link : links + split.link] =
            (uint8_t)(split.last_below + side);
        node->link = split.link;
        node->shift = split.shift[side];
        node->surcharge = split.surcharge[side];
        push(explorer, places[side]);
    }
}

/* Closes the node, or puts its two halves in its place. After a failure it is open still. */
static Status visit(Explorer *explorer, int32_t place)
{
    Relaxer *relaxer = &explorer->relaxer;
    Node *node = node_at(explorer, place);
    Split split = {.link = -1};
    if (node->bound <= explorer->to_beat) {
        double relaxed = 0;
        load(relaxer, node);
        Status status = relax(relaxer, &relaxed);
        double bound = MAX(node->bound, relaxed - relaxers_offset(explorer));
        bool is_open = relaxed <= objective_cap(relaxer->target) && relaxed < INFINITY;
        if (status == STATUS_OK)
            learn(explorer, node, bound);
        if (status == STATUS_OK && is_open)
            status = judge_rounded(explorer);
        node->bound = bound;
        if (status != STATUS_OK) {
            node->link = -1;
            push(explorer, place);
            return status;
        }
        explorer->share->explored++;
        if (is_open && bound <= explorer->to_beat)
            split = choose_split(explorer);
    }
    if (split.link < 0) {
        explorer->spare_places[explorer->spare_count++] = place;
        return STATUS_OK;
    }
    store(relaxer, node);
    branch(explorer, split, place);
    return STATUS_OK;
}

/* Moves the open nodes to the front. */
static void pack(Explorer *explorer)
{
    int32_t count = explorer->open.count;
    for (int32_t i = 0; i < count; i++) {
        int32_t from = explorer->open.entries[i].item, to = count;
        while (from >= count && to >= count)
            to = explorer->spare_places[--explorer->spare_count];
        if (from >= count)
            memcpy(node_at(explorer, to), node_at(explorer, from), explorer->round->node_size);
    }
    explorer->share->count = count;
}

Status explore_share(Workspace *space, const Round *round, Share *share)
{
    const Catalog *catalog = round->domain->catalog;
    Explorer explorer = {.round = round, .share = share, .catalog = catalog};
    explorer.open.entries = TAKE(space, HeapEntry, share->capacity);
    explorer.spare_places = TAKE(space, int32_t, share->capacity);
    explorer.levels = TAKE(space, uint8_t, catalog->link_count);
    TRY(space->shortage);
    /* A link of the greatest strength fails so seldom that all of them add little to the hazard. */
    explorer.own_hazard = terminal_hazard(catalog);
    double capping_hazard =
        CAPPING_ERROR * (hazard_cap(catalog, &share->best) - explorer.own_hazard);
    double most_strength = portable_log1p(catalog->link_count / capping_hazard);
    for (int32_t option = 0; option < round->domain->option_count; option++)
        if (round->domain->options[option].strength > most_strength)
            explorer.capping_hazard = capping_hazard;
    TRY(open_relaxer(space, round->domain, most_strength, &explorer.relaxer));
    explorer.relaxer.most_steps = round->most_steps;
    explorer.relaxer.most_moves = round->most_moves;
    aim(&explorer);

    for (int32_t place = share->count - 1; place >= 0; place--)
        push(&explorer, place);
    int64_t began = space->work;
    Status status = STATUS_OK;
    while (status == STATUS_OK && explorer.open.count > 0 &&
           explorer.open.count < share->capacity && space->work - began < round->work)
        status = visit(&explorer, heap_pop(&explorer.open).item);
    pack(&explorer);
    share->work = space->work - began;
    return status;
}
