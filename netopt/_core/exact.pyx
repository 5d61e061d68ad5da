"""Exact reliability and its derivatives."""

from libc.stdint cimport int64_t

from netopt._core.backtracking cimport backtrack
from netopt._core.control cimport Control
from netopt._core.graph cimport Graph
from netopt._core.native cimport (
    ENGINE_ANY,
    ENGINE_FRONTIER,
    ENGINE_SUBSETS,
    UNLIMITED_WORK,
    Chance,
    ExactJob,
    Status,
    Workspace,
    exact_solve,
    workspace_free,
    workspace_init,
)

cdef tuple ENGINE_NAMES = ("reductions", "frontier", "subsets", "frontier+subsets")


cdef ExactJob job_for(str method, int64_t work_limit) noexcept:
    """A negative limit means none."""
    cdef ExactJob job = ExactJob(ENGINE_ANY, work_limit, NULL, NULL, 0)
    if work_limit < 0:
        job.work_limit = UNLIMITED_WORK
    if method == "frontier":
        job.engines = ENGINE_FRONTIER
    elif method == "subsets":
        job.engines = ENGINE_SUBSETS
    elif method == "backtracking":
        job.own_engine = backtrack
    elif method == "reductions":
        job.engines = 0
    return job


cdef Chance run(Graph graph, Control control, ExactJob *job, double *slopes) except *:
    cdef Workspace space
    cdef Chance result
    cdef Status status
    with nogil:
        workspace_init(&space, &control.native, True)
        status = exact_solve(&space, &graph.native, job, &result, slopes)
        workspace_free(&space)
    control.check(status)
    return result


def solve(Graph graph not None, Control control not None, str method, int64_t work_limit=-1):
    """Returns (reliability, unreliability, engines used, leftover).

    Given a work limit, the blocks that are too hard come back as the graph `leftover`, and the
    reliability returned is still to be multiplied by its own. Otherwise `leftover` is None.
    """
    cdef ExactJob job = job_for(method, work_limit)
    cdef Graph leftover = None
    if work_limit >= 0:
        leftover = Graph()
        leftover.allocate_links(graph.native.link_count)
        leftover.allocate_nodes(graph.native.node_count)
        job.leftover = &leftover.native
    cdef Chance result = run(graph, control, &job, NULL)
    if leftover is not None and (leftover.native.node_count == 0 or result.up == 0):
        leftover = None
    return result.up, result.down, ENGINE_NAMES[job.engines_used], leftover


def fill_slopes(Graph graph not None, Control control not None, str method,
                double[::1] slopes not None):
    """Writes dR/dp for each link."""
    cdef ExactJob job = job_for(method, -1)
    if slopes.shape[0] > 0:
        run(graph, control, &job, &slopes[0])
