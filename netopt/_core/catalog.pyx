"""A design problem in the form that the population loop and the searches read."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.stdint cimport int32_t, uint8_t

from netopt._core.graph cimport Graph
from netopt._core.native cimport (
    Candidate,
    Chance,
    LinkType,
    best_level,
    design_cost,
    is_allowed,
    price_at,
    reliability_at,
)

import numpy as np


cdef class Catalog:
    """`types` has a row, with the fields of a C LinkType, for each type on any menu.

    The two graphs are those of the C catalog. A floor is the least reliability that meets it, and
    the greatest unreliability. The setters are for before any use.
    """

    def __cinit__(self, Graph whole not None, Graph by_site not None,
                  const double[:, :] types not None,
                  const int32_t[:] menu not None, const uint8_t[:] top_level not None,
                  const uint8_t[:] existing not None, const double[:] lengths not None,
                  const double[:] fixed_costs not None, const double[:] cost_factors not None,
                  tuple floor not None, double budget):
        cdef Py_ssize_t i, count = lengths.shape[0]
        cdef Candidate *links = <Candidate *>PyMem_Malloc(count * sizeof(Candidate))
        cdef LinkType *own_types = <LinkType *>PyMem_Malloc(types.shape[0] * sizeof(LinkType))
        self.native.links = links
        self.native.types = own_types
        if links == NULL or own_types == NULL:
            raise MemoryError("no memory for the problem")
        for i in range(types.shape[0]):
            own_types[i] = LinkType(types[i, 0], types[i, 1], types[i, 2], types[i, 3], types[i, 4],
                                    types[i, 5])
        for i in range(count):
            links[i] = Candidate(whole.native.links[i].a, whole.native.links[i].b, menu[i],
                                 top_level[i], existing[i], lengths[i],
                                 lengths[i] * cost_factors[i], fixed_costs[i])
        self.whole, self.by_site, self.held = whole, by_site, []
        self.native.whole, self.native.by_site = &whole.native, &by_site.native
        self.native.node_count = whole.native.node_count - (whole.feed_count > 0)
        self.native.link_count = <int32_t>count
        self.native.terminal = whole.native.terminal
        self.native.nodes = whole.native.nodes
        self.native.goal.floor = Chance(floor[0], floor[1])
        self.native.goal.budget = budget
        self.native.goal.other_floor = Chance(0, 1)

    def set_sites(self, const uint8_t[::1] is_needed not None, const uint8_t[::1] is_source,
                  const int32_t[::1] risk_start not None, const int32_t[::1] risk_sites not None):
        """`risk_sites` must not be empty."""
        self.held += [is_needed, is_source, risk_start, risk_sites]
        self.native.terminal = &is_needed[0]
        if is_source is not None:
            self.native.is_source = &is_source[0]
        self.native.risk_start, self.native.risk_sites = &risk_start[0], &risk_sites[0]

    def set_promises(self, const double[:, ::1] site_floors, const int32_t[::1] ports,
                     bint no_single_failure, bint excuses_bridges):
        self.held += [site_floors, ports]
        self.native.goal.excuses_bridges = excuses_bridges
        self.native.goal.site_floors = NULL
        if site_floors is not None:
            self.native.goal.site_floors = <const Chance *>&site_floors[0, 0]
        if ports is not None:
            self.native.goal.ports = &ports[0]
        self.native.goal.no_single_failure = no_single_failure

    def set_mean(self, const double[::1] weights not None, bint is_measure,
                 tuple other_floor not None):
        self.held.append(weights)
        self.native.goal.weights = &weights[0]
        self.native.goal.by_mean = is_measure
        self.native.goal.other_floor = Chance(other_floor[0], other_floor[1])

    def __dealloc__(self):
        PyMem_Free(<void *>self.native.links)
        PyMem_Free(<void *>self.native.types)

    def most_reliable_design(self):
        design = np.empty(self.native.link_count, np.uint8)
        cdef uint8_t[::1] levels = design
        cdef int32_t link
        for link in range(self.native.link_count):
            levels[link] = <uint8_t>best_level(&self.native, link)
        return design

    def dearest_cost(self):
        cdef double total = 0, dearest
        cdef int32_t link
        cdef int level
        for link in range(self.native.link_count):
            dearest = 0
            for level in range(1, self.native.links[link].top_level + 1):
                if is_allowed(&self.native, link, level):
                    dearest = max(dearest, price_at(&self.native, link, level))
            total += dearest
        return total

    def cost_of(self, const uint8_t[::1] levels not None):
        return design_cost(&self.native, &levels[0])

    def allowed_levels(self, int32_t link):
        return [
            level
            for level in range(self.native.links[link].top_level + 1)
            if is_allowed(&self.native, link, level)
        ]

    def link_values(self, const uint8_t[:] levels not None):
        """The price and the reliability of each candidate at its level, as two rows."""
        table = np.empty((2, self.native.link_count))
        cdef double[:, ::1] values = table
        cdef int32_t link
        for link in range(self.native.link_count):
            values[0, link] = price_at(&self.native, link, levels[link])
            values[1, link] = reliability_at(&self.native, link, levels[link])
        return table
