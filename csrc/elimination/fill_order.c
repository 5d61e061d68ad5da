#include "elimination/fill_order.h"

#include <string.h>

#include "base/bits.h"
#include "base/random.h"
#include "base/tournament.h"

#define MOST_LINKS_PER_VARIABLE 64 /* a denser graph is too wide in any order */

typedef struct {
    int32_t variable, next;
} Neighbour;

typedef struct {
    int64_t triangles; /* links between its neighbours */
    int32_t degree;
    int32_t first; /* its list of neighbours, from which those that are gone are cut in passing */
    uint16_t noise;
    bool is_gone, is_stale;
} Vertex;

typedef struct {
    Workspace *space;
    Vertex *vertices;
    int32_t *stale, stale_count; /* whose keys are out of date */
    Neighbour *neighbours;
    int32_t neighbour_count;
    uint64_t *pairs; /* a hash set of the links, at most half full, with 0 for an empty place */
    int bits;
} Filler;

static uint64_t *place_of(const Filler *filler, int32_t a, int32_t b, uint64_t *key)
{
    *key = (uint64_t)MAX(a, b) << 32 | (uint64_t)MIN(a, b);
    size_t place = hash_place(*key, filler->bits), mask = ((size_t)1 << filler->bits) - 1;
    while (filler->pairs[place] && filler->pairs[place] != *key)
        place = (place + 1) & mask;
    return &filler->pairs[place];
}

static Status resize(Filler *filler, int bits)
{
    if (bits > 30)
        return STATUS_TOO_HARD;
    Neighbour *neighbours = TAKE(filler->space, Neighbour, (size_t)1 << bits);
    filler->pairs = TAKE_ZEROED(filler->space, uint64_t, (size_t)1 << bits);
    TRY(filler->space->shortage);
    filler->bits = bits;
    for (int32_t i = 0; i < filler->neighbour_count; i += 2) {
        uint64_t key;
        neighbours[i] = filler->neighbours[i];
        neighbours[i + 1] = filler->neighbours[i + 1];
        uint64_t *place =
            place_of(filler, neighbours[i].variable, neighbours[i + 1].variable, &key);
        *place = key;
    }
    filler->neighbours = neighbours;
    return STATUS_OK;
}

/* The first neighbour that is not gone, from the one that `*link` names on; or NULL. */
static Neighbour *living(Filler *filler, int32_t *link)
{
    while (*link >= 0 && filler->vertices[filler->neighbours[*link].variable].is_gone)
        *link = filler->neighbours[*link].next;
    return *link < 0 ? NULL : &filler->neighbours[*link];
}

static void change(Filler *filler, int32_t variable, int32_t degree, int64_t triangles)
{
    Vertex *vertex = &filler->vertices[variable];
    vertex->degree += degree;
    vertex->triangles += triangles;
    if (!vertex->is_stale)
        filler->stale[filler->stale_count++] = variable;
    vertex->is_stale = true;
}

static void add_neighbour(Filler *filler, int32_t variable, int32_t neighbour, int64_t triangles)
{
    int32_t *first = &filler->vertices[variable].first;
    filler->neighbours[filler->neighbour_count] = (Neighbour){neighbour, *first};
    *first = filler->neighbour_count++;
    change(filler, variable, 1, triangles);
}

static Status add_link(Filler *filler, int32_t a, int32_t b)
{
    uint64_t key, *place = place_of(filler, a, b, &key);
    if (*place || a == b)
        return STATUS_OK;
    *place = key;
    if (filler->vertices[a].degree > filler->vertices[b].degree)
        SWAP(int32_t, a, b);
    int64_t common = 0;
    for (Neighbour *n = living(filler, &filler->vertices[a].first); n; n = living(filler, &n->next))
        if (*place_of(filler, n->variable, b, &key)) {
            change(filler, n->variable, 0, 1);
            common++;
        }
    add_neighbour(filler, a, b, common);
    add_neighbour(filler, b, a, common);
    if (2 * (size_t)filler->neighbour_count > (size_t)1 << filler->bits)
        TRY(resize(filler, filler->bits + 1));
    return spend(filler->space, 40 + 8 * filler->vertices[a].degree);
}

static Status add_clique(Filler *filler, const int32_t *members, int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        for (int32_t j = 0; j < i; j++)
            TRY(add_link(filler, members[i], members[j]));
    return spend(filler->space, 3 * count * count);
}

static Status eliminate(Filler *filler, int32_t variable, int32_t *members)
{
    Vertex *vertex = &filler->vertices[variable];
    int32_t count = 0;
    for (Neighbour *n = living(filler, &vertex->first); n; n = living(filler, &n->next))
        members[count++] = n->variable;
    TRY(add_clique(filler, members, count));
    vertex->is_gone = true;
    for (int32_t i = 0; i < count; i++)
        change(filler, members[i], -1, 1 - count);
    return STATUS_OK;
}

static uint64_t key_of(const Vertex *vertex, bool is_noisy)
{
    uint64_t degree = (uint64_t)vertex->degree;
    uint64_t fill = (degree * degree - degree) / 2 - (uint64_t)vertex->triangles;
    uint64_t score = is_noisy ? fill * (256 + vertex->noise % 96u) : fill;
    return score << 32 | degree << 16 | vertex->noise;
}

Status find_fill_order(Workspace *space, const Circuit *circuit, int32_t most_neighbours,
                       uint64_t seed, FillOrder *order)
{
    int32_t count = circuit->node_count + circuit->risk_count;
    *order = (FillOrder){0, TAKE(space, int32_t, count), false};
    TRY(space->shortage);
    Mark mark = space->top;
    Filler filler = {.space = space};
    filler.vertices = TAKE(space, Vertex, count);
    filler.stale = TAKE(space, int32_t, count);
    int32_t *members = TAKE(space, int32_t, most_neighbours + PART_SWITCHES + 2);
    Tournament candidates = take_tournament(space, count);
    TRY(resize(&filler, bits_to_hold(8 * (size_t)circuit->part_count)));
    Random random = random_stream(seed, 0);
    for (int32_t variable = 0; variable < count; variable++) {
        filler.vertices[variable] = (Vertex){.first = -1, .noise = (uint16_t)random_word(&random)};
        change(&filler, variable, 0, 0);
    }
    for (const Part *part = circuit->parts; part < circuit->parts + circuit->part_count; part++) {
        int32_t size = 0;
        members[size++] = part->a;
        members[size++] = part->b;
        for (int32_t i = 0; i < part->switch_count && part->switches[i] < count; i++)
            members[size++] = part->switches[i];
        TRY(add_clique(&filler, members, size));
        if (filler.neighbour_count / 2 > (int64_t)MOST_LINKS_PER_VARIABLE * count)
            return STATUS_TOO_HARD;
    }
    for (;;) {
        TRY(spend(space, 50 + 30 * (int64_t)filler.stale_count));
        while (filler.stale_count > 0) {
            int32_t variable = filler.stale[--filler.stale_count];
            Vertex *vertex = &filler.vertices[variable];
            vertex->is_stale = false;
            bool may_go =
                !vertex->is_gone && vertex->degree <= most_neighbours && variable != circuit->root;
            set_key(&candidates, variable, may_go ? key_of(vertex, seed != 0) : OUT_OF_PLAY);
        }
        int32_t next = least_item(&candidates);
        if (next < 0)
            break;
        order->variables[order->count++] = next;
        change(&filler, next, 0, 0);
        TRY(eliminate(&filler, next, members));
    }
    order->is_whole = order->count == count - (circuit->root != ANY_TERMINAL);
    release(space, mark);
    return STATUS_OK;
}
