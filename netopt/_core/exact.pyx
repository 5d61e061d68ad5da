"""Exact reliability and its derivatives."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from netopt._core.backtracking cimport backtrack
from netopt._core.control cimport Control
from netopt._core.graph cimport Graph, graph_from_pairs
from netopt._core.native cimport (
    ENGINE_ANY,
    ENGINE_ELIMINATION,
    ENGINE_FRONTIER,
    ENGINE_SUBSETS,
    STATUS_OK,
    UNLIMITED_WORK,
    Chance,
    ExactJob,
    Status,
    Workspace,
    chance_of,
    exact_solve,
    is_past_limit,
    workspace_free,
    workspace_init,
)

# By the bits of `engines_used`.
cdef tuple ENGINE_NAMES = (
    "reductions",
    "frontier",
    "subsets",
    "frontier+subsets",
    "elimination",
    "frontier+elimination",
    "subsets+elimination",
    "frontier+subsets+elimination",
)
# Below this limit a wasted attempt costs little, and callers count on the limit being kept.
cdef int64_t LEAST_WORK_TO_FINISH = 1_000_000_000


cdef ExactJob job_for(str method, int64_t work_limit) noexcept:
    """A negative limit means none."""
    cdef ExactJob job = ExactJob(ENGINE_ANY, work_limit, NULL, NULL, 0, False, False)
    job.finishes = work_limit >= LEAST_WORK_TO_FINISH
    if work_limit < 0:
        job.work_limit = UNLIMITED_WORK
    if method == "frontier":
        job.engines = ENGINE_FRONTIER
    elif method == "subsets":
        job.engines = ENGINE_SUBSETS
    elif method == "elimination":
        job.engines = ENGINE_ELIMINATION
    elif method == "backtracking":
        job.own_engine = backtrack
    elif method == "reductions":
        job.engines = 0
    return job


cdef Status run(Graph graph, Control control, ExactJob *job, Chance *result,
                double *slopes) noexcept:
    cdef Workspace space
    cdef Status status
    job.may_fork = control.native.threads > 1
    with nogil:
        workspace_init(&space, &control.native, True)
        status = exact_solve(&space, &graph.native, job, result, slopes)
        workspace_free(&space)
    return status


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
    cdef Chance result
    cdef Status status = run(graph, control, &job, &result, NULL)
    if leftover is not None and is_past_limit(status):
        control.check(STATUS_OK)
        return 1.0, 0.0, ENGINE_NAMES[0], graph
    control.check(status)
    if leftover is not None and (leftover.native.node_count == 0 or result.up == 0):
        leftover = None
    return result.up, result.down, ENGINE_NAMES[job.engines_used], leftover


def solve_plain(pairs, p, Py_ssize_t most_links, int64_t work_limit, size_t max_memory):
    """(reliability, unreliability, engines used) for a list of pairs, with a float or a list of
    floats. None for any other input, valid or not, and where the limits do not suffice."""
    if type(pairs) is not list and type(pairs) is not tuple or not 0 < len(pairs) <= most_links:
        return None
    if type(p) is list:
        p = tuple(p)
    if type(p) is not float and (type(p) is not tuple or len(p) != len(pairs)):
        return None
    cdef Graph graph = graph_from_pairs(tuple(pairs))
    if graph is None:
        return None
    cdef Py_ssize_t link
    cdef double up = p if type(p) is float else 0
    for link in range(graph.native.link_count):
        if type(p) is tuple:
            own = (<tuple>p)[link]
            up = own if type(own) is float else -1
        if not 0 <= up <= 1:
            return None
        graph.native.links[link].chance = chance_of(up)
    cdef Control control = Control.__new__(Control, INFINITY, 1, max_memory)
    cdef ExactJob job = ExactJob(ENGINE_ANY, work_limit, NULL, NULL, 0, False, False)
    cdef Chance result
    cdef Status status = run(graph, control, &job, &result, NULL)
    control.check(STATUS_OK)
    return (result.up, result.down, ENGINE_NAMES[job.engines_used]) if status == STATUS_OK else None


def fill_slopes(Graph graph not None, Control control not None, str method,
                double[::1] slopes not None, int64_t work_limit=-1):
    """Writes dR/dp for each link."""
    cdef ExactJob job = job_for(method, work_limit)
    cdef Chance result
    if slopes.shape[0] > 0:
        control.check(run(graph, control, &job, &result, &slopes[0]))
