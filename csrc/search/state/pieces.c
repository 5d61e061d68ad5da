#include "search/state/pieces.h"

#include <string.h>

#include "base/bits.h"

Status open_pieces(Workspace *space, const Draft *draft, Pieces *pieces)
{
    int32_t sites = draft->catalog->node_count;
    *pieces = (Pieces){.draft = draft, .list = TAKE(space, Piece, 2 * sites)};
    pieces->members = TAKE(space, int32_t, 2 * sites);
    pieces->piece_of = TAKE(space, int32_t, sites);
    TRY(space->shortage);
    memset(pieces->piece_of, -1, sizeof(int32_t) * (size_t)sites);
    return STATUS_OK;
}

static void add_piece(Pieces *pieces, const int32_t *seeds, int32_t seed_count)
{
    const Draft *draft = pieces->draft;
    int32_t number = pieces->count++, *members = pieces->members, *piece_of = pieces->piece_of;
    Piece piece = {.first = pieces->member_count, .end = pieces->member_count, .group = number};
    for (int32_t i = 0; i < seed_count; i++)
        piece_of[members[piece.end++] = seeds[i]] = number;
    for (int32_t at = piece.first; at < piece.end; at++) {
        piece.is_needed |= must_reach(draft->catalog, members[at]);
        piece.weight += weight_at(draft->catalog, members[at]);
        FOR_LINKS_AT(tie, draft, members[at])
            if (piece_of[tie->node] < 0)
                piece_of[members[piece.end++] = tie->node] = number;
    }
    piece.size = piece.end - piece.first;
    pieces->list[number] = piece;
    pieces->member_count = piece.end;
    pieces->work += 8 * piece.size;
}

void begin_pieces(Pieces *pieces)
{
    while (pieces->member_count > 0)
        pieces->piece_of[pieces->members[--pieces->member_count]] = -1;
    pieces->count = 0;
    add_piece(pieces, pieces->draft->atlas->roots, pieces->draft->atlas->root_count);
    pieces->list[0].is_needed = true;
}

int32_t group_of(Pieces *pieces, int32_t site)
{
    if (pieces->piece_of[site] < 0)
        add_piece(pieces, &site, 1);
    return pieces->list[pieces->piece_of[site]].group;
}

int32_t merge_groups(Pieces *pieces, int32_t a, int32_t b)
{
    if (a == b)
        return a;
    int32_t kept = MIN(a, b), gone = MAX(a, b);
    Piece *list = pieces->list;
    list[kept].size += list[gone].size;
    list[kept].weight += list[gone].weight;
    list[kept].is_needed |= list[gone].is_needed;
    for (int32_t at = gone; at < pieces->count; at++)
        list[at].group = list[at].group == gone ? kept : list[at].group;
    return kept;
}
