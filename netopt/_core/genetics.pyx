"""The operators of the chapter's genetic algorithm, each on a whole population."""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, uint8_t, uint64_t

from netopt._core.catalog cimport Catalog
from netopt._core.native cimport CCatalog, is_allowed, portable_exp, portable_log, portable_log1p

import numpy as np


cdef extern from "base/random.h" nogil:
    ctypedef struct Random:
        pass

    Random random_stream(uint64_t seed, uint64_t index)
    uint64_t random_word(Random *random)
    int32_t random_below(Random *random, int32_t bound)
    double random_unit(Random *random)


def log_penalised_costs(const double[:] costs not None, const double[:] shortfalls not None,
                        double best_cost, double exponent):
    """log(C + C* (1 + shortfall) ** exponent), or log C with no shortfall. Powers overflow."""
    logs = np.empty(costs.shape[0])
    cdef double[::1] found = logs
    cdef double own, penalty
    cdef Py_ssize_t row
    for row in range(costs.shape[0]):
        found[row] = own = portable_log(costs[row])
        if shortfalls[row] > 0 and best_cost > 0:
            penalty = portable_log(best_cost) + exponent * portable_log1p(shortfalls[row])
            found[row] = max(own, penalty) + portable_log1p(portable_exp(-abs(own - penalty)))
    return logs


cdef class Operators:
    """Designs must be valid for the catalog, and rows within their arrays."""

    cdef Catalog catalog
    cdef Random random

    def __cinit__(self, Catalog catalog not None):
        self.catalog = catalog

    def begin(self, uint64_t seed, uint64_t generation):
        """Each generation has a stream of its own, so a checkpoint need not hold one."""
        self.random = random_stream(seed, generation)

    def draw_seed(self):
        return random_word(&self.random)

    cdef uint8_t draw_level(self, int32_t link, int former) noexcept:
        """Evenly among the allowed ones but `former`, unless that is all there is."""
        cdef const CCatalog *catalog = &self.catalog.native
        cdef int level, top = catalog.links[link].top_level, chosen = former, seen = 0
        if not catalog.links[link].existing:
            level = random_below(&self.random, top + (former < 0))
            return level + (0 <= former <= level)
        for level in range(top + 1):
            if level != former and is_allowed(catalog, link, level):
                seen += 1
                chosen = level if random_below(&self.random, seen) == 0 else chosen
        return chosen

    def random_designs(self, Py_ssize_t count):
        designs = np.empty((count, self.catalog.native.link_count), np.uint8)
        cdef uint8_t[:, ::1] levels = designs
        cdef Py_ssize_t row
        cdef int32_t link
        for row in range(count):
            for link in range(self.catalog.native.link_count):
                levels[row, link] = self.draw_level(link, -1)
        return designs

    cdef Py_ssize_t draw_rank(self, Py_ssize_t size) noexcept:
        """Tate and Smith's selection. The root of size + 1 lets the worst rank occur."""
        cdef double root = 1 + (sqrt(size + 1) - 1) * random_unit(&self.random)
        return min(<Py_ssize_t>(root * root), size) - 1

    def select_parents(self, const Py_ssize_t[::1] best_first not None, Py_ssize_t count):
        """So many pairs of distinct rows, from two rows or more."""
        pairs = np.empty((count, 2), np.intp)
        cdef Py_ssize_t[:, ::1] rows = pairs
        cdef Py_ssize_t pair, first, second
        for pair in range(count):
            first = second = self.draw_rank(best_first.shape[0])
            while second == first:
                second = self.draw_rank(best_first.shape[0])
            rows[pair, 0], rows[pair, 1] = best_first[first], best_first[second]
        return pairs

    def cross(self, const uint8_t[:, ::1] parents not None, const Py_ssize_t[:, ::1] pairs not None,
              double rate, uint8_t[:, ::1] children not None):
        """With the chance `rate`, a child takes each gene from either parent; else all from one."""
        cdef Py_ssize_t row, link
        cdef uint64_t coins = 0
        cdef const uint8_t *both[2]
        cdef uint8_t *child
        for row in range(pairs.shape[0]):
            both[0] = both[1] = &parents[pairs[row, 0], 0]
            if random_unit(&self.random) < rate:
                both[1] = &parents[pairs[row, 1], 0]
            child = &children[row, 0]
            for link in range(parents.shape[1]):
                coins = coins >> 1 if link % 64 else random_word(&self.random)
                child[link] = both[coins & 1][link]

    def mutate(self, uint8_t[:, ::1] children not None, Py_ssize_t count, double rate):
        """In exactly `count` children, each gene changes with the chance `rate`."""
        cdef Py_ssize_t row
        cdef int32_t link
        for row in range(children.shape[0]):
            if random_below(&self.random, <int32_t>(children.shape[0] - row)) >= count:
                continue
            count -= 1
            for link in range(self.catalog.native.link_count):
                if random_unit(&self.random) < rate:
                    children[row, link] = self.draw_level(link, children[row, link])
