"""Local search: builds, repairs and improves a whole generation of children, on all threads."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.stdint cimport int64_t, uint8_t, uint64_t

from netopt._core.catalog cimport Catalog
from netopt._core.control cimport Control
from netopt._core.native cimport (
    STATUS_STOPPED,
    Atlas,
    Child,
    Status,
    Workspace,
    build_useful_atlas,
    make_child,
    run_tasks,
    workspace_free,
    workspace_init,
)

import numpy as np


# The record `netopt.search.members.SCORES`.
cdef struct Scores:
    double cost
    double reliability
    double unreliability
    double exact
    double error
    double weight
    double breach


cdef struct Generation:
    const Atlas *atlas
    Child *children


cdef void read_scores(Child *child, const Scores *scores) noexcept:
    child.cost = scores.cost
    child.assessment.chance.up = scores.reliability
    child.assessment.chance.down = scores.unreliability
    child.assessment.exact = scores.exact > 0
    child.assessment.error = scores.error
    child.assessment.breach = scores.breach
    child.weight = scores.weight


cdef void write_scores(const Child *child, Scores *scores) noexcept:
    scores.cost = child.cost
    scores.reliability = child.assessment.chance.up
    scores.unreliability = child.assessment.chance.down
    scores.exact = child.assessment.exact
    scores.error = child.assessment.error
    scores.breach = child.assessment.breach
    scores.weight = child.weight


cdef Status make_one(void *context, Workspace *space, int64_t index) noexcept nogil:
    cdef Generation *generation = <Generation *>context
    return make_child(space, generation.atlas, &generation.children[index])


# The workspace reads its control until it is freed.
@cython.no_gc_clear
cdef class Improver:
    cdef Catalog catalog
    cdef Control control
    cdef Workspace space  # holds the atlas
    cdef Atlas atlas

    def __cinit__(self, Catalog catalog not None, Control control not None):
        cdef Status status
        self.catalog = catalog
        self.control = control
        with nogil:
            workspace_init(&self.space, &self.control.native, True)
            status = build_useful_atlas(&self.space, &self.catalog.native, &self.atlas)
        control.check(status)

    def __dealloc__(self):
        workspace_free(&self.space)

    @property
    def useful_sites(self):
        """The terminals, and the relays that a good design could use."""
        return self.atlas.useful_sites

    @property
    def is_routed(self):
        """Whether the problem is like a road map."""
        return self.atlas.is_routed

    def improve(self, uint8_t[:, ::1] designs not None, Scores[::1] scores not None,
                const uint8_t[:, :, ::1] mates, const uint64_t[::1] seeds not None, int64_t work,
                int64_t exact_limit):
        """Turns parents into children in place, and returns (which are done, changes judged).

        `mates` has some designs for each parent. A parent whose weight is 0 has no scores yet,
        and is completed greedily first. The deadline or an interrupt ends the call without an
        error, so that the caller can keep what is done before it calls `Control.check_stop`.
        """
        cdef Py_ssize_t row, count = designs.shape[0]
        cdef Child *children = <Child *>PyMem_Malloc(count * sizeof(Child))
        cdef Generation generation = Generation(&self.atlas, children)
        cdef Child *child
        cdef Status status
        if children == NULL:
            raise MemoryError("no memory for a generation")
        try:
            for row in range(count):
                child = &children[row]
                read_scores(child, &scores[row])
                child.levels = &designs[row, 0]
                child.mate_count = 0 if mates is None else mates.shape[1]
                child.mates = &mates[row, 0, 0] if child.mate_count else NULL
                child.seed = seeds[row]
                child.work = work
                child.exact_limit = exact_limit
                child.done = False
                child.trials = 0
            with nogil:
                status = run_tasks(&self.control.native, make_one, &generation, count)
            if status != STATUS_STOPPED:
                self.control.check(status)
            done = np.zeros(count, bool)
            trials = 0
            for row in range(count):
                done[row] = children[row].done
                trials += children[row].trials
                write_scores(&children[row], &scores[row])
            return done, trials
        finally:
            PyMem_Free(children)
