"""Branch and bound on tangent planes: one round at a time, in shares, on all threads."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from netopt._core.branch cimport best_from, figures_of
from netopt._core.catalog cimport Catalog
from netopt._core.control cimport Control
from netopt._core.graph cimport Graph
from netopt._core.native cimport (
    STATUS_OK,
    STATUS_OUT_OF_MEMORY,
    Best,
    Diagram,
    Domain,
    Lesson,
    Node,
    Round,
    Share,
    Status,
    Workspace,
    explore_share,
    is_past_limit,
    make_root,
    objective_to_beat,
    open_domain,
    planes_apply,
    record_diagram,
    replay_curvature,
    replay_hazard,
    replay_pair_pulls,
    replay_pulls,
    run_tasks,
    workspace_free,
    workspace_init,
)

import numpy as np


# How many parts a round has, whatever the number of threads.
cdef enum:
    MOST_SHARES = 8

SHARES = MOST_SHARES


cdef struct Job:
    Round round
    Share shares[MOST_SHARES]
    Status statuses[MOST_SHARES]


cdef Status explore_one(void *context, Workspace *space, int64_t index) noexcept nogil:
    """A failure would stop the other shares at a point that depends on the threads."""
    cdef Job *job = <Job *>context
    job.statuses[index] = explore_share(space, &job.round, &job.shares[index])
    return STATUS_OK


def apply_to(Catalog catalog not None, known):
    cdef Best best = best_from(NULL, known)
    return planes_apply(&catalog.native, &best)


# The workspace reads its control until it is freed.
@cython.no_gc_clear
cdef class PlaneProver:
    """Nodes are rows of bytes, each of which begins with its bound, as a double."""

    cdef Catalog catalog
    cdef Control control
    cdef Workspace space  # holds the domain
    cdef Domain domain
    cdef readonly size_t node_size

    def __cinit__(self, Catalog catalog not None, Control control not None):
        cdef Status status
        self.catalog = catalog
        self.control = control
        self.node_size = sizeof(Node) + (6 * <size_t>catalog.native.link_count + 7) // 8 * 8
        with nogil:
            workspace_init(&self.space, &control.native, True)
            status = open_domain(&self.space, &catalog.native, &self.domain)
        control.check(status)

    def __dealloc__(self):
        workspace_free(&self.space)

    def root(self, const uint8_t[::1] levels not None):
        nodes = np.zeros((1, self.node_size), np.uint8)
        cdef uint8_t[:, ::1] view = nodes
        make_root(&self.domain, &levels[0], <Node *>&view[0, 0])
        return nodes

    def to_beat(self, known):
        cdef Best best = best_from(NULL, known)
        return objective_to_beat(&self.domain, &best)

    def explore(self, nodes, const double[:, ::1] lessons not None, levels, known, int64_t work,
                int32_t room, bint depth_first, int most_steps, int64_t most_moves):
        """Deals the nodes out to the shares. Each may do `work`, and open `room` more nodes.

        Returns (open nodes, lessons learnt, each share's best levels and figures, nodes explored,
        work done, whether a node was too hard). The deadline or an interrupt ends it without an
        error; `Control.check_stop` tells.
        """
        cdef Py_ssize_t count = min(len(nodes), SHARES), index
        cdef int32_t capacity = len(nodes[::SHARES]) + room
        dealt = np.empty((count, capacity, self.node_size), np.uint8)
        learnt = np.zeros((count, lessons.shape[0], lessons.shape[1]))
        designs = np.tile(levels, (count, 1))
        cdef uint8_t[:, :, ::1] own_nodes = dealt
        cdef double[:, :, ::1] own_lessons = learnt
        cdef uint8_t[:, ::1] own_levels = designs
        cdef Job job
        cdef Share *share
        job.round = Round(&self.domain, self.node_size, <const Lesson *>&lessons[0, 0], work,
                          depth_first, most_steps, most_moves)
        for index in range(count):
            hand = nodes[index::SHARES]
            dealt[index, :len(hand)] = hand
            share = &job.shares[index]
            share.nodes = <char *>&own_nodes[index, 0, 0]
            share.count, share.capacity = len(hand), capacity
            share.best = best_from(&own_levels[index, 0], known)
            share.lessons = <Lesson *>&own_lessons[index, 0, 0]
            share.explored = share.work = 0
        with nogil:
            run_tasks(&self.control.native, explore_one, &job, count)

        still_open, found, explored, done, is_stuck = [], [], 0, 0, False
        for index in range(count):
            if job.statuses[index] == STATUS_OUT_OF_MEMORY:
                self.control.check(STATUS_OUT_OF_MEMORY)
            is_stuck |= is_past_limit(job.statuses[index])
            still_open.append(dealt[index, :job.shares[index].count])
            found.append((designs[index], figures_of(job.shares[index].best)))
            explored += job.shares[index].explored
            done += job.shares[index].work
        return still_open, learnt.sum(axis=0), found, explored, done, is_stuck


def derivatives(Graph graph not None, Control control not None,
                const double[::1] strengths not None):
    """What planes are made of, for a connected graph: (hazard, pulls, curvature, pair pulls)."""
    cdef int32_t links = graph.native.link_count, nodes = graph.native.node_count
    arrays = np.zeros(links), np.zeros((links, links)), np.zeros((nodes, nodes))
    cdef double[::1] pulls = arrays[0]
    cdef double[:, ::1] curvature = arrays[1], pair_pulls = arrays[2]
    cdef int32_t[::1] place = np.arange(links, dtype=np.int32)
    cdef Workspace space
    cdef Diagram diagram
    workspace_init(&space, &control.native, True)
    try:
        control.check(record_diagram(&space, &graph.native, 10_000_000, &diagram))
        hazard = replay_hazard(&space, &diagram, &strengths[0])
        replay_pulls(&space, &diagram, &pulls[0])
        control.check(
            replay_curvature(&space, &diagram, &pulls[0], &place[0], links, &curvature[0, 0])
        )
        control.check(replay_pair_pulls(&space, &diagram, &pair_pulls[0, 0]))
    finally:
        workspace_free(&space)
    return hazard, *arrays
