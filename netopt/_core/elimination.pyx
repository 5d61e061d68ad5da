"""Elimination that leaves light states out, for bounds; and both engines for every site."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from netopt._core.control cimport Control
from netopt._core.graph cimport Graph
from netopt._core.native cimport (
    STATUS_MEMORY_LIMIT,
    STATUS_OK,
    UNLIMITED_WORK,
    CGraph,
    Chance,
    Mark,
    Status,
    Workspace,
    both,
    free_buffers,
    is_past_limit,
    release,
    workspace_free,
    workspace_init,
)

import numpy as np


cdef extern from "elimination/schedule.h" nogil:
    enum:
        ANY_TERMINAL
        WAYS_TO_BOUND

    ctypedef struct Circuit:
        int32_t node_count
        Chance factor

    ctypedef struct Schedule:
        int32_t count
        double work

    Status make_circuit(Workspace *space, const CGraph *graph, int32_t root, Circuit *circuit)
    Status schedule_exactly(Workspace *space, const Circuit *circuit, bint is_retraced,
                            double work_ceiling, Schedule *schedule)
    Status schedule_for_bounds(Workspace *space, const Circuit *circuit, int way,
                               Schedule *schedule)


cdef extern from "elimination/backward.h" nogil:
    const double EXACT_THRESHOLD
    enum:
        WEIGHT_CLASSES

    ctypedef struct Pass:
        const Schedule *schedule
        double threshold
        int64_t work_deadline
        bint keeps_tables
        Chance outcome
        double lost
        double *lost_by_class
        int64_t *work_before
        double fallback

    ctypedef struct Trends:
        const double *flows
        double **by_step

    Status run_forward(Workspace *space, Pass *forward)
    Status find_trends(Workspace *space, const Pass *forward, Trends *trends)
    Status read_cause_slopes(Workspace *space, const Pass *forward, bint of_switches,
                             double *slopes)
    Status read_sites(Workspace *space, const Pass *forward, const Trends *trends, bint served,
                      double *chances, double *chance_trends)


cdef extern from "exact/site_frontier.h" nogil:
    ctypedef struct SiteSweep:
        pass

    Status sweep_sites(Workspace *space, const CGraph *graph, const double *flows, double most_work,
                       SiteSweep *sweep)
    Status read_swept_sites(Workspace *space, const SiteSweep *sweep, bint served, double *chances,
                            double *trends)


WAYS = WAYS_TO_BOUND
EXACT_WAY = WAYS_TO_BOUND
LEAST_THRESHOLD = EXACT_THRESHOLD
# Past this unreliability, one minus it would lose a site's digits.
cdef double MOSTLY_UNSERVED = 0.99


cdef enum:
    UNSERVED, SERVED, UNSERVED_TREND, SERVED_TREND, SITE_ROWS


cdef bint derive_served(double[:, ::1] values, double lost) noexcept nogil:
    """False where that would lose digits."""
    cdef Py_ssize_t node
    for node in range(values.shape[1]):
        if values[UNSERVED, node] > MOSTLY_UNSERVED:
            return False
        values[SERVED, node] = max(0.0, 1 - values[UNSERVED, node] - lost)
        values[SERVED_TREND, node] = -values[UNSERVED_TREND, node]
    return True


def sites_by_frontier(Graph graph not None, Control control not None, double most_work):
    """The four rows of `Eliminator.run`, or None past the limit of work or memory."""
    rows = np.zeros((SITE_ROWS, graph.native.node_count))
    cdef double[:, ::1] values = rows
    cdef Workspace space
    cdef SiteSweep sweep
    cdef Status status
    with nogil:
        workspace_init(&space, &control.native, True)
        status = sweep_sites(&space, &graph.native, graph.native_flows, most_work, &sweep)
        if status == STATUS_OK:
            status = read_swept_sites(&space, &sweep, False, &values[UNSERVED, 0],
                                      &values[UNSERVED_TREND, 0])
        if status == STATUS_OK and not derive_served(values, 0):
            status = read_swept_sites(&space, &sweep, True, &values[SERVED, 0],
                                      &values[SERVED_TREND, 0])
        workspace_free(&space)
    control.check(STATUS_OK if is_past_limit(status) else status)
    return None if is_past_limit(status) else rows


# The workspace reads its control until it is freed.
@cython.no_gc_clear
cdef class Eliminator:
    """`asks` is "outcome", "slopes" or "sites". For sites, the graph's last node is the root,
    and the graph's flows, if it has any, give each site's outages.

    A way is a schedule: one of `range(WAYS)`, or EXACT_WAY. It must be planned before it is run.
    """

    cdef Graph graph
    cdef Control control
    cdef str asks
    cdef Workspace space  # holds the circuit and the schedules
    cdef Circuit circuit
    cdef Schedule schedules[WAYS_TO_BOUND + 1]
    # By way that is planned: the threshold of its last run, or 0, and that run's work by step.
    cdef dict planned
    # Whether the last plan or run that failed did so for want of memory.
    cdef readonly bint lacked_memory

    def __cinit__(self, Graph graph not None, Control control not None, str asks not None):
        cdef int32_t root = graph.native.node_count - 1 if asks == "sites" else ANY_TERMINAL
        cdef Status status
        self.graph, self.control, self.asks, self.planned = graph, control, asks, {}
        workspace_init(&self.space, &control.native, True)
        with nogil:
            status = make_circuit(&self.space, &graph.native, root, &self.circuit)
        control.check(status)

    def __dealloc__(self):
        workspace_free(&self.space)

    @property
    def work(self):
        return self.space.work

    cdef bint succeeded(self, Status status) except -1:
        if is_past_limit(status):
            self.lacked_memory = status == STATUS_MEMORY_LIMIT
            free_buffers(&self.space)
            self.control.check(STATUS_OK)
            return False
        self.control.check(status)
        return True

    def plan(self, int way, double work_ceiling=0):
        """The expected work of an exact answer, or None where the graph is too wide."""
        if not 0 <= way <= WAYS_TO_BOUND:
            raise ValueError(way)
        cdef Schedule *schedule = &self.schedules[way]
        cdef Mark mark = self.space.top
        cdef Status status
        self.planned.pop(way, None)
        with nogil:
            if way == WAYS_TO_BOUND:
                status = schedule_exactly(&self.space, &self.circuit, True, work_ceiling, schedule)
            else:
                status = schedule_for_bounds(&self.space, &self.circuit, way, schedule)
        if status != STATUS_OK:
            release(&self.space, mark)
        if not self.succeeded(status):
            return None
        self.planned[way] = 0, np.zeros(schedule.count + 1, np.int64)
        return schedule.work

    cdef Status descend(self, const Pass *forward, double[:, ::1] values) noexcept nogil:
        cdef Trends found = Trends(self.graph.native_flows, NULL)
        cdef Trends *trends = &found if found.flows != NULL else NULL
        cdef Status status = STATUS_OK
        if values.shape[0] == 1:
            return read_cause_slopes(&self.space, forward, True, &values[0, 0])
        if trends != NULL:
            status = find_trends(&self.space, forward, trends)
        if status == STATUS_OK:
            status = read_sites(&self.space, forward, trends, False, &values[UNSERVED, 0],
                                &values[UNSERVED_TREND, 0])
        if status != STATUS_OK or derive_served(values, forward.lost):
            return status
        return read_sites(&self.space, forward, trends, True, &values[SERVED, 0],
                          &values[SERVED_TREND, 0])

    def run(self, int way, double threshold, double work_limit):
        """(up, down, lost, lost_by_class, values), or None past the limit of work or memory.

        A run that would pass the limit of work ends at the threshold of the way's last run.
        `lost_by_class[i]` is what was lost in pieces that weigh about 2 ** (i - 1023).
        `values` has one row of slopes by cause, or four by site: the unserved chances, the served,
        and the trends of each.
        """
        fallback, work_before = self.planned[way]
        work_before = work_before.copy()
        cdef int64_t[::1] work_view = work_before
        shapes = {
            "slopes": (1, self.graph.cause_count),
            "sites": (SITE_ROWS, self.circuit.node_count),
        }
        values = np.zeros(shapes.get(self.asks, (0, 0)))
        cdef double[:, ::1] view = values
        lost_by_class = np.zeros(WEIGHT_CLASSES)
        cdef double[::1] classes = lost_by_class
        cdef Pass forward
        cdef Mark mark = self.space.top
        cdef Status status
        forward.schedule = &self.schedules[way]
        forward.threshold = threshold
        forward.fallback = fallback
        forward.work_before = &work_view[0]
        forward.lost_by_class = &classes[0]
        forward.keeps_tables = view.shape[0] > 0
        # The pass back down takes as long again, and so do the trends.
        passes = 1 + forward.keeps_tables + (self.asks == "sites" and self.graph.has_flows)
        forward.work_deadline = self.space.work + <int64_t>min(
            work_limit / passes, <double>UNLIMITED_WORK
        )
        with nogil:
            status = run_forward(&self.space, &forward)
            if status == STATUS_OK and forward.keeps_tables:
                status = self.descend(&forward, view)
            release(&self.space, mark)
        if not self.succeeded(status):
            return None
        self.planned[way] = threshold, work_before
        cdef Chance chance = both(self.circuit.factor, forward.outcome)
        lost = self.circuit.factor.up * forward.lost
        return chance.up, chance.down, lost, lost_by_class, values
