/* The connected pieces of a draft, with its pending changes, as far as they have been looked for.
 * The roots count as joined. Pieces that are linked afterwards form a group. */
#ifndef NETOPT_PIECES_H
#define NETOPT_PIECES_H

#include "search/state/draft.h"

typedef struct {
    int32_t first, end; /* in `members` */
    int32_t group;      /* its first piece, which has the following for the whole group */
    int32_t size;
    double weight;
    bool is_needed;
} Piece;

typedef struct {
    const Draft *draft;
    Piece *list; /* the first holds the roots */
    int32_t count;
    int32_t *members, member_count;
    int32_t *piece_of; /* by site, or -1 */
    int64_t work;      /* since the caller last cleared it */
} Pieces;

Status open_pieces(Workspace *space, const Draft *draft, Pieces *pieces);

/* Forgets all but the piece of the roots, which it finds anew. */
void begin_pieces(Pieces *pieces);
/* The site's group. One that is in none begins a piece, of all that it reaches and is in none. */
int32_t group_of(Pieces *pieces, int32_t site);
/* Returns the group that the two then are. */
int32_t merge_groups(Pieces *pieces, int32_t a, int32_t b);

/* Sites that were taken out of their pieces may be listed again, so room can run out. */
static inline bool has_room_for_pieces(const Pieces *pieces)
{
    return pieces->member_count <= pieces->draft->catalog->node_count;
}

#define FOR_MEMBERS(member, pieces, of_group)                                             \
    for (const Piece *piece_ = (pieces)->list; piece_ < (pieces)->list + (pieces)->count; \
         piece_++)                                                                        \
        for (const int32_t *member = (pieces)->members + piece_->first;                   \
             piece_->group == (of_group) && member < (pieces)->members + piece_->end; member++)

#endif
