/* Finds the item with the least key, among items whose keys rise and fall. */
#ifndef NETOPT_TOURNAMENT_H
#define NETOPT_TOURNAMENT_H

#include "base/workspace.h"

#define OUT_OF_PLAY UINT64_MAX

typedef struct {
    int32_t count;
    uint64_t *keys;
    int32_t *winners; /* a binary tree from index 1, whose leaves start at `count` */
} Tournament;

/* Of one item or more, all out of play. Check `space->shortage` afterwards. */
static inline Tournament take_tournament(Workspace *space, int32_t count)
{
    Tournament tournament = {count, TAKE(space, uint64_t, count), TAKE(space, int32_t, 2 * count)};
    for (int32_t at = 2 * count - 1; at > 0 && space->shortage == STATUS_OK; at--) {
        tournament.winners[at] = at < count ? tournament.winners[2 * at] : at - count;
        tournament.keys[at / 2] = OUT_OF_PLAY;
    }
    return tournament;
}

static inline void set_key(Tournament *tournament, int32_t item, uint64_t key)
{
    uint64_t *keys = tournament->keys;
    int32_t *winners = tournament->winners;
    keys[item] = key;
    for (int32_t at = (tournament->count + item) / 2; at > 0; at /= 2) {
        int32_t left = winners[2 * at], right = winners[2 * at + 1];
        int32_t winner = keys[right] < keys[left] ? right : left;
        if (winner == winners[at] && winner != item)
            break;
        winners[at] = winner;
    }
}

/* -1 where none is in play. */
static inline int32_t least_item(const Tournament *tournament)
{
    int32_t item = tournament->winners[1];
    return tournament->keys[item] == OUT_OF_PLAY ? -1 : item;
}

#endif
