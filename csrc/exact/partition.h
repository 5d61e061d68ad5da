/* A partition of the frontier's sixteen slots, packed in a word.
 *
 * Each slot's four bits name the lowest slot of its group, its leader. That form is unique, so
 * equal partitions are equal words, and a slot that is not in use is simply a group of one. */
#ifndef NETOPT_PARTITION_H
#define NETOPT_PARTITION_H

#include "base/bits.h"

#define ALL_APART 0xfedcba9876543210u
#define EVERY_SLOT 0x1111111111111111u

static inline unsigned leader_of(uint64_t partition, unsigned slot)
{
    return partition >> 4 * slot & 15;
}

/* The lowest of the four bits of every slot in the group. */
static inline uint64_t members_of(uint64_t partition, unsigned leader)
{
    uint64_t differs = partition ^ leader * EVERY_SLOT;
    differs |= differs >> 2;
    return ~(differs | differs >> 1) & EVERY_SLOT;
}

static inline uint64_t merge_groups(uint64_t partition, unsigned low_leader, unsigned high_leader)
{
    return partition ^ members_of(partition, high_leader) * (low_leader ^ high_leader);
}

static inline uint64_t companions_of(uint64_t partition, unsigned slot)
{
    return members_of(partition, leader_of(partition, slot)) ^ (uint64_t)1 << 4 * slot;
}

/* The leader of a slot's companions once it has gone; any slot where there are none. */
static inline unsigned heir_among(uint64_t companions)
{
    return (unsigned)lowest_bit(companions | (uint64_t)1 << 60) / 4;
}

static inline uint64_t isolate_slot(uint64_t partition, unsigned slot, uint64_t companions)
{
    unsigned leader = leader_of(partition, slot);
    return partition ^ companions * (leader ^ heir_among(companions)) ^
           (uint64_t)(leader ^ slot) << 4 * slot;
}

#endif
