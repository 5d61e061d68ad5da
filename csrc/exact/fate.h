/* What an operation of a plan does to one state. */
#ifndef NETOPT_FATE_H
#define NETOPT_FATE_H

#include "exact/partition.h"
#include "exact/plan.h"
#include "exact/state_table.h"

typedef enum { STAYS, MOVES, FAILS, SUCCEEDS } Fate;

static ALWAYS_INLINE Fate fate_with_marks(const Op *op, uint32_t flags)
{
    uint32_t marks = flags & 0xffff;
    return op->all_terminals_in && (marks & (marks - 1)) == 0 ? SUCCEEDS : MOVES;
}

/* Rewrites `key` to what the operation makes of it when it takes effect. */
static ALWAYS_INLINE Fate apply(const Op *op, OpKind kind, StateKey *key, bool flagged)
{
    unsigned slot = op->slot, leader = leader_of(key->partition, slot);
    if (kind == OP_JOIN) {
        unsigned other = leader_of(key->partition, op->other_slot);
        unsigned low = MIN(leader, other), high = MAX(leader, other);
        key->partition = merge_groups(key->partition, low, high);
        if (!flagged)
            return low != high ? MOVES : STAYS;
        if (low == high || key->flags >> 16 & (1u << slot | 1u << op->other_slot))
            return STAYS;
        key->flags = (key->flags & ~(1u << high)) | (key->flags >> high & 1) << low;
        return fate_with_marks(op, key->flags);
    }
    if (kind == OP_DOWN) {
        key->flags |= 0x10000u << slot;
        return MOVES;
    }
    if (kind == OP_MARK) {
        key->flags |= 1u << leader;
        return fate_with_marks(op, key->flags);
    }
    uint64_t companions = companions_of(key->partition, slot);
    key->partition = isolate_slot(key->partition, slot, companions);
    if (!flagged)
        return companions ? MOVES : FAILS;
    uint32_t marked = key->flags >> leader & 1;
    key->flags = (key->flags & ~(1u << leader | 0x10000u << slot)) | marked
                                                                         << heir_among(companions);
    /* Success is noticed as soon as it happens, so a terminal group that closes has failed. */
    return companions ? MOVES : marked ? FAILS : STAYS;
}

#endif
