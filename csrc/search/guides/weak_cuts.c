/* Random contraction, with stronger links merged sooner, leaves a weak cut standing more often than
 * not. Every cluster on the way is a cut, and the weakest are kept. */
#include <string.h>

#include "base/bits.h"
#include "base/elementary.h"
#include "base/heap.h"
#include "search/guides/cut_model.h"

#define MOST_STRENGTH 200.0

typedef struct {
    double strength; /* -log of the chance that all links out of it fail */
    int32_t links, size, junctions, terminals, last;
    uint64_t crossing; /* a hash of the links out of it */
} Cluster;

typedef struct {
    const Draft *draft;
    Watchlist *watchlist;
    Cluster *clusters;
    int32_t *owner, *next_member; /* each cluster is a list that starts at its own number */
    int32_t terminals, junctions;
    double most_strength;
    double strength[MOST_WATCHED];
    uint64_t crossing[MOST_WATCHED];
} Contraction;

static double strength_of(const Draft *draft, int32_t link)
{
    double down = draft->slots[draft->slot_of[link]].down;
    return down > 0 ? -portable_log(down) : MOST_STRENGTH;
}

static void consider(Contraction *contraction, int32_t index)
{
    const Cluster *cluster = &contraction->clusters[index];
    Watchlist *watchlist = contraction->watchlist;
    /* The model has the cuts of three links, and those round one or two junctions. */
    if (cluster->links <= 3 || cluster->strength > contraction->most_strength ||
        MIN(cluster->junctions, contraction->junctions - cluster->junctions) <= 2 ||
        cluster->terminals == 0 || cluster->terminals == contraction->terminals)
        return;
    int strongest = 0;
    for (int cut = 0; cut < watchlist->count; cut++) {
        if (contraction->crossing[cut] == cluster->crossing)
            return;
        if (contraction->strength[cut] > contraction->strength[strongest])
            strongest = cut;
    }
    int cut = watchlist->count < MOST_WATCHED ? watchlist->count++ : -1;
    if (cut < 0 && cluster->strength >= contraction->strength[cut = strongest])
        return;
    contraction->strength[cut] = cluster->strength;
    contraction->crossing[cut] = cluster->crossing;
    for (int32_t node = 0; node < contraction->draft->catalog->node_count; node++)
        watchlist->side[node] = (watchlist->side[node] & ~((uint64_t)1 << cut)) |
                                (uint64_t)(contraction->owner[node] == index) << cut;
}

static void merge(Contraction *contraction, int32_t large, int32_t small)
{
    Cluster *into = &contraction->clusters[large], *from = &contraction->clusters[small];
    for (int32_t node = small; node >= 0; node = contraction->next_member[node]) {
        FOR_LINKS_AT(tie, contraction->draft, node) {
            if (contraction->owner[tie->node] == large) {
                into->strength -= 2 * strength_of(contraction->draft, tie->link);
                into->links -= 2;
            }
        }
    }
    for (int32_t node = small; node >= 0; node = contraction->next_member[node])
        contraction->owner[node] = large;
    contraction->next_member[into->last] = small;
    into->last = from->last;
    into->strength += from->strength;
    into->links += from->links;
    into->size += from->size;
    into->junctions += from->junctions;
    into->terminals += from->terminals;
    into->crossing ^= from->crossing;
    consider(contraction, large);
}

static void start_clusters(Contraction *contraction)
{
    const Draft *draft = contraction->draft;
    contraction->terminals = contraction->junctions = 0;
    for (int32_t node = 0; node < draft->catalog->node_count; node++) {
        Cluster cluster = {.links = draft->degree[node], .size = 1, .last = node};
        contraction->junctions += cluster.junctions = draft->degree[node] > 2;
        contraction->terminals += cluster.terminals = must_reach(draft->catalog, node);
        FOR_LINKS_AT(tie, draft, node) {
            cluster.strength += strength_of(draft, tie->link);
            cluster.crossing ^= scramble((uint64_t)tie->link + 1);
        }
        contraction->clusters[node] = cluster;
        contraction->owner[node] = node;
        contraction->next_member[node] = -1;
    }
}

Status watch_weak_cuts(Workspace *space, const Draft *draft, double hazard, Random *random,
                       Watchlist *watchlist)
{
    int32_t sites = draft->catalog->node_count;
    Mark mark = space->top;
    Contraction contraction = {.draft = draft, .watchlist = watchlist};
    contraction.most_strength = -portable_log(LEAST_WATCHED_SHARE * MIN(hazard, 1) + DBL_MIN);
    contraction.clusters = TAKE(space, Cluster, sites);
    contraction.owner = TAKE(space, int32_t, sites);
    contraction.next_member = TAKE(space, int32_t, sites);
    Heap heap = {TAKE(space, HeapEntry, draft->count), 0};
    TRY(space->shortage);
    watchlist->count = 0;
    memset(watchlist->side, 0, sizeof(uint64_t) * (size_t)sites);

    for (int round = 0; round < CONTRACTIONS; round++) {
        start_clusters(&contraction);
        for (int32_t i = 0; i < draft->count; i++) {
            /* Short links go first too: the weak cuts of a cheap design are made of long ones. */
            int32_t link = draft->built[i];
            double length = draft->atlas->least_price[link] / draft->atlas->typical_price;
            double wait = random_exponential(random) / strength_of(draft, link);
            heap_push(&heap, key_of_double(round % 2 ? wait : (0.1 + length) * (1 + wait)), link);
        }
        while (heap.count > 0) {
            const Candidate *link = &draft->catalog->links[heap_pop(&heap).item];
            int32_t a = contraction.owner[link->a], b = contraction.owner[link->b];
            if (contraction.clusters[a].size < contraction.clusters[b].size)
                SWAP(int32_t, a, b);
            if (a != b)
                merge(&contraction, a, b);
        }
    }
    release(space, mark);
    return spend(space, 250 * CONTRACTIONS * (int64_t)draft->count);
}
