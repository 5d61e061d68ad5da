#include "cuts/likeliest.h"

#include "base/bits.h"
#include "base/elementary.h"
#include "base/random.h"

/* Weights are whole numbers, so that equal chances tie exactly and the deepest branch goes first.
 * A step is a relative 2e-10 of a chance. */
#define WEIGHT_STEPS 4294967296.0
#define DEPTH_BITS 8
#define MOST_DEPTH ((1 << DEPTH_BITS) - 1)
#define MOST_WEIGHT (UINT64_MAX >> (DEPTH_BITS + 2))
#define NO_CUT UINT64_MAX

/* A cause on a path. If it is a link's own, the node `beyond` must stay connected, or the link
 * would not be needed in the cut. */
typedef struct {
    int32_t cause, beyond;
} Choice;

/* The cuts of its parent that hold the choice `chosen`, and none from `first` up to that. */
typedef struct {
    int32_t parent; /* -1 for a terminal's first branch, which has chosen nothing */
    int32_t terminal, first, chosen, depth;
    uint64_t bound;
} Branch;

static Branch *branches_in(const Workspace *space)
{
    return (Branch *)(void *)space->buffers[BUFFER_STATES].bytes;
}

static Choice *choices_in(const Workspace *space)
{
    return (Choice *)(void *)space->buffers[BUFFER_TAPE].bytes;
}

static Heap heap_in(const Workspace *space, const CutSearch *search)
{
    return (Heap){(HeapEntry *)(void *)space->buffers[BUFFER_INDEX].bytes, search->waiting};
}

static void enqueue(Workspace *space, CutSearch *search, int32_t index)
{
    const Branch *branch = &branches_in(space)[index];
    Heap heap = heap_in(space, search);
    uint64_t shallowness = (uint64_t)(MOST_DEPTH - MIN(branch->depth, MOST_DEPTH));
    heap_push(&heap, branch->bound << DEPTH_BITS | shallowness, index);
    search->waiting++;
}

static Status add_branch(Workspace *space, CutSearch *search, Branch branch)
{
    size_t count = (size_t)search->branch_count + 1;
    if (count > INT32_MAX / 2)
        return STATUS_MEMORY_LIMIT;
    TRY(reserve(space, BUFFER_STATES, count * sizeof branch));
    TRY(reserve(space, BUFFER_INDEX, (count + 1) * sizeof(HeapEntry)));
    branches_in(space)[search->branch_count] = branch;
    enqueue(space, search, search->branch_count++);
    return STATUS_OK;
}

/* `change` is 1 to enter a branch, which lists its causes in `cut`, and -1 to leave it. */
static void apply(const Workspace *space, CutSearch *search, Branch branch, int32_t change)
{
    const Choice *choices = choices_in(space);
    search->cut_size = 0;
    for (; branch.parent >= 0; branch = branches_in(space)[branch.parent]) {
        for (int32_t i = branch.first; i < branch.chosen; i++)
            search->spared[choices[i].cause] += change;
        Choice choice = choices[branch.chosen];
        strike(&search->damage, choice.cause, change);
        if (choice.beyond >= 0)
            search->is_sink[choice.beyond] += change;
        search->cut[search->cut_size++] = choice.cause;
    }
}

/* The causes that stop a step along a link to a node. The link's own is the last, so that where it
 * is chosen, the others are spared. */
static inline int32_t causes_of_step(const Graph *graph, int32_t link)
{
    return 2 + exposure_of(graph, link).count;
}

static inline int32_t cause_of_step(const Graph *graph, Arc step, int32_t which)
{
    Exposure exposure = exposure_of(graph, step.link);
    return which == 0                ? cause_of_node(graph, step.node)
           : which <= exposure.count ? cause_of_risk(graph, exposure.risks[which - 1])
                                     : step.link;
}

typedef enum { ANY_STEP, STEP_WITH_ROOM, SURE_STEP } StepKind;

static inline bool may_step(const CutSearch *search, Arc step, StepKind kind)
{
    const Graph *graph = search->damage.graph;
    if (is_reached(&search->damage, step.node) || search->damage.blockers[step.link])
        return false;
    for (int32_t i = 0; kind != ANY_STEP && i < causes_of_step(graph, step.link); i++) {
        int32_t cause = cause_of_step(graph, step, i);
        if (!search->spared[cause] &&
            (kind == SURE_STEP || search->packed[cause] == search->weight[cause]))
            return false;
    }
    return true;
}

/* Breadth first from the terminal to the nearest node that stays connected; -1 if there is none. */
static int32_t find_path(Workspace *space, CutSearch *search, int32_t terminal, StepKind kind)
{
    Damage *damage = &search->damage;
    begin_search(damage);
    reach(damage, terminal);
    for (int32_t at = 0; at < damage->queued; at++) {
        FOR_ARCS(arc, &damage->adjacency, damage->queue[at]) {
            space->work += 6;
            if (!may_step(search, *arc, kind))
                continue;
            reach(damage, arc->node);
            search->arrival[arc->node] = arc->link;
            if (search->is_sink[arc->node] || search->rank[arc->node] < search->rank[terminal])
                return arc->node;
        }
    }
    return -1;
}

/* Lists the causes that could stop the last path, from its start, after the choices in use. */
static Status list_choices(Workspace *space, CutSearch *search, int32_t terminal, int32_t end,
                           int32_t *count)
{
    Damage *damage = &search->damage;
    const Graph *graph = damage->graph;
    size_t room = (size_t)search->choice_count + (size_t)cause_count(graph);
    if (room > INT32_MAX)
        return STATUS_MEMORY_LIMIT;
    TRY(reserve(space, BUFFER_TAPE, room * sizeof(Choice)));
    Choice *choices = choices_in(space) + search->choice_count;
    int32_t *path = damage->queue, length = 0;
    for (int32_t node = end; node != terminal;) {
        const Link *link = &graph->links[search->arrival[path[length++] = node]];
        node ^= link->a ^ link->b;
    }
    *count = 0;
    while (length-- > 0) {
        Arc step = {path[length], search->arrival[path[length]]};
        for (int32_t i = 0; i < causes_of_step(graph, step.link); i++) {
            int32_t cause = cause_of_step(graph, step, i);
            if (!search->spared[cause] && search->listed[cause] != damage->search)
                choices[(*count)++] = (Choice){cause, cause == step.link ? step.node : -1};
            search->listed[cause] = damage->search;
        }
    }
    return spend(space, 20 + 10 * *count);
}

/* A bound on the weight of the branch's cuts. It gives up once that is above `enough`. */
static Status pack_paths(Workspace *space, CutSearch *search, int32_t terminal, uint64_t enough,
                         uint64_t *bound)
{
    while (search->used_count > 0)
        search->packed[search->used[--search->used_count]] = 0;
    *bound = 0;
    for (int32_t i = 0; i < search->cut_size; i++)
        *bound = MIN(*bound + search->weight[search->cut[i]], MOST_WEIGHT);
    for (int32_t end, count;
         *bound <= enough && (end = find_path(space, search, terminal, STEP_WITH_ROOM)) >= 0;) {
        TRY(list_choices(space, search, terminal, end, &count));
        const Choice *choices = choices_in(space) + search->choice_count;
        uint64_t room = NO_CUT;
        for (int32_t i = 0; i < count; i++)
            room = MIN(room, search->weight[choices[i].cause] - search->packed[choices[i].cause]);
        for (int32_t i = 0; i < count; i++) {
            if (search->packed[choices[i].cause] == 0)
                search->used[search->used_count++] = choices[i].cause;
            search->packed[choices[i].cause] += room;
        }
        *bound = count ? MIN(*bound + room, MOST_WEIGHT) : NO_CUT;
    }
    return spend(space, 30);
}

static bool reaches_earlier_terminals(const CutSearch *search, int32_t terminal)
{
    for (int32_t node = 0; node < search->damage.graph->node_count; node++)
        if (search->rank[node] < search->rank[terminal] && !is_reached(&search->damage, node))
            return false;
    return true;
}

static Status check_minimal(Workspace *space, CutSearch *search, bool *is_minimal)
{
    Damage *damage = &search->damage;
    *is_minimal = true;
    for (int32_t i = 0; i < search->cut_size && *is_minimal; i++) {
        strike(damage, search->cut[i], -1);
        TRY(search_from(space, damage, search->root));
        *is_minimal = reaches_all_terminals(damage);
        strike(damage, search->cut[i], 1);
    }
    return STATUS_OK;
}

/* What is sure to go with the terminal is cut off. Without that, the root must still reach the
 * earlier terminals, and some link that each cause alone blocks. */
static Status check_promising(Workspace *space, CutSearch *search, int32_t terminal, bool *promises)
{
    Damage *damage = &search->damage;
    if (!(*promises = find_path(space, search, terminal, SURE_STEP) < 0))
        return STATUS_OK;
    int64_t cut_off = damage->search;
    begin_search(damage);
    reach(damage, search->root);
    TRY(spread(space, damage, 0, cut_off));
    *promises = reaches_earlier_terminals(search, terminal);
    for (int32_t i = 0; i < search->cut_size && *promises; i++) {
        *promises = false;
        FOR_BLOCKED(link, damage, search->cut[i]) {
            const Link *ends = &damage->graph->links[*link];
            *promises |= damage->blockers[*link] == 1 &&
                         (is_reached(damage, ends->a) || is_reached(damage, ends->b));
        }
    }
    return STATUS_OK;
}

/* The paths must have been packed: what they left of a cause's weight adds to its branch's. */
static Status split(Workspace *space, CutSearch *search, int32_t index, uint64_t packed_bound)
{
    Branch parent = branches_in(space)[index];
    int32_t first = search->choice_count, count;
    int32_t end = find_path(space, search, parent.terminal, ANY_STEP);
    TRY(list_choices(space, search, parent.terminal, end, &count));
    search->choice_count += count;
    for (int32_t chosen = first; chosen < first + count; chosen++) {
        int32_t cause = choices_in(space)[chosen].cause;
        uint64_t bound = packed_bound + search->weight[cause] - search->packed[cause];
        TRY(add_branch(space, search,
                       (Branch){index, parent.terminal, first, chosen, parent.depth + 1,
                                MIN(MAX(bound, parent.bound), MOST_WEIGHT)}));
    }
    return STATUS_OK;
}

static Status visit(Workspace *space, CutSearch *search, int32_t index, bool *is_cut)
{
    Branch branch = branches_in(space)[index];
    uint64_t bound;
    TRY(pack_paths(space, search, branch.terminal, 2 * branch.bound, &bound));
    if (bound > branch.bound) {
        branches_in(space)[index].bound = bound;
        if (bound != NO_CUT)
            enqueue(space, search, index);
        return STATUS_OK;
    }
    TRY(search_from(space, &search->damage, search->root));
    if (!reaches_all_terminals(&search->damage)) {
        bool is_its_own = !is_reached(&search->damage, branch.terminal) &&
                          reaches_earlier_terminals(search, branch.terminal);
        return is_its_own ? check_minimal(space, search, is_cut) : STATUS_OK;
    }
    bool promises;
    TRY(check_promising(space, search, branch.terminal, &promises));
    return promises ? split(space, search, index, bound) : STATUS_OK;
}

Status next_cut(Workspace *space, CutSearch *search)
{
    while (search->waiting > 0) {
        Heap heap = heap_in(space, search);
        int32_t index = heap_pop(&heap).item;
        bool is_cut = false;
        search->waiting--;
        apply(space, search, branches_in(space)[index], 1);
        TRY(visit(space, search, index, &is_cut));
        apply(space, search, branches_in(space)[index], -1);
        if (is_cut)
            return STATUS_OK;
    }
    search->cut_size = 0;
    return STATUS_OK;
}

/* In a shuffled order, the earlier terminals lie all about, and most path searches are short. */
static Status rank_terminals(Workspace *space, CutSearch *search)
{
    const Graph *graph = search->damage.graph;
    int32_t *order = search->damage.queue, count = 0;
    Random random = {0};
    for (int32_t node = 0; node < graph->node_count; node++) {
        search->rank[node] = INT32_MAX;
        if (!is_terminal(graph, node))
            continue;
        int32_t at = random_below(&random, count + 1);
        order[count] = node;
        SWAP(int32_t, order[at], order[count]);
        count++;
        search->spared[cause_of_node(graph, node)] = 1;
    }
    search->root = order[0];
    for (int32_t rank = 0; rank < count; rank++) {
        search->rank[order[rank]] = rank;
        if (rank > 0)
            TRY(add_branch(space, search, (Branch){.parent = -1, .terminal = order[rank]}));
    }
    return STATUS_OK;
}

Status open_cut_search(Workspace *space, const Graph *graph, CutSearch *search)
{
    int32_t causes = cause_count(graph), nodes = graph->node_count;
    *search = (CutSearch){0};
    search->rank = TAKE(space, int32_t, nodes);
    search->is_sink = TAKE_ZEROED(space, int32_t, nodes);
    search->arrival = TAKE(space, int32_t, nodes);
    search->weight = TAKE(space, uint64_t, causes);
    search->packed = TAKE_ZEROED(space, uint64_t, causes);
    search->spared = TAKE(space, int32_t, causes);
    search->listed = TAKE_ZEROED(space, int64_t, causes);
    search->used = TAKE(space, int32_t, causes);
    search->cut = TAKE(space, int32_t, causes);
    TRY(open_damage(space, graph, &search->damage));
    for (int32_t cause = 0; cause < causes; cause++) {
        double down = MIN(cause_chance(graph, cause).down, 1);
        search->spared[cause] = down == 0;
        search->weight[cause] = down > 0 ? (uint64_t)(0.5 - portable_log(down) * WEIGHT_STEPS) : 0;
    }
    return rank_terminals(space, search);
}
