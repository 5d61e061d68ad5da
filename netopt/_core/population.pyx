"""The population loop: cost and reliability for many designs in one call, on all threads."""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy

from netopt._core.catalog cimport Catalog
from netopt._core.control cimport Control
from netopt._core.exact cimport job_for
from netopt._core.native cimport (
    ASSESS_AUTO,
    ASSESS_EXACT,
    ASSESS_MONTE_CARLO,
    ASSESS_RARE_EVENT,
    STATUS_OK,
    Assessment,
    AssessPolicy,
    Breach,
    CCatalog,
    CGraph,
    Chance,
    SingleFailures,
    Status,
    Workspace,
    assess,
    bits_to_hold,
    count_single_failures,
    design_cost,
    design_graph,
    find_breach,
    find_port_breach,
    find_unavoidable,
    run_tasks,
    scramble,
    workspace_free,
    workspace_init,
)

import numpy as np


cdef enum:
    COST, RELIABILITY, UNRELIABILITY, EXACT, BREACH, OTHER_UP, OTHER_DOWN, ROWS


# A few designs this small take less time than starting a thread for them.
cdef enum:
    LIGHT_SITES = 12
    LIGHT_DESIGNS_PER_TASK = 128


cdef struct Batch:
    const CCatalog *catalog
    AssessPolicy policy
    uint64_t seed
    const uint8_t *designs   # `count` rows of one level for each candidate
    int64_t count
    const int64_t *distinct  # the rows that equal no earlier row
    int64_t distinct_count
    int64_t per_task
    double *scores           # ROWS rows of `count` values


cdef inline uint64_t hash_design(const uint8_t *levels, size_t size) noexcept nogil:
    cdef uint64_t total = 0, word = 0
    cdef size_t start
    for start in range(0, size - size % 8, 8):
        memcpy(&word, levels + start, 8)
        total = (total ^ total >> 32 ^ word) * <uint64_t>0x9e3779b97f4a7c15
    for start in range(size - size % 8, size):
        word = word << 8 | levels[start]
    return scramble(scramble(total) + word)


cdef int64_t find_duplicates(const Batch *batch, int64_t[::1] table, int64_t[::1] original,
                             int64_t[::1] distinct) noexcept nogil:
    """Names the first row equal to each row, and lists those. `table` starts as zeros."""
    cdef size_t size = batch.catalog.link_count, mask = table.shape[0] - 1, place
    cdef int64_t row, count = 0
    cdef const uint8_t *levels
    for row in range(batch.count):
        levels = batch.designs + row * size
        place = hash_design(levels, size) & mask
        while table[place] and memcmp(batch.designs + (table[place] - 1) * size, levels, size):
            place = (place + 1) & mask
        if not table[place]:
            table[place] = row + 1
            distinct[count] = row
            count += 1
        original[row] = table[place] - 1
    return count


cdef Status score_designs(void *context, Workspace *space, int64_t task) noexcept nogil:
    cdef Batch *batch = <Batch *>context
    cdef size_t size = batch.catalog.link_count
    cdef const uint8_t *levels
    cdef Assessment result
    cdef Status status
    cdef int64_t entry, row, first = task * batch.per_task
    for entry in range(first, min(first + batch.per_task, batch.distinct_count)):
        row = batch.distinct[entry]
        levels = batch.designs + row * size
        # Seeding by the design makes its estimate independent of its place in the population.
        status = assess(space, batch.catalog, levels, &batch.policy,
                        batch.seed ^ hash_design(levels, size), &result, NULL)
        if status != STATUS_OK:
            return status
        batch.scores[COST * batch.count + row] = design_cost(batch.catalog, levels)
        batch.scores[RELIABILITY * batch.count + row] = result.chance.up
        batch.scores[UNRELIABILITY * batch.count + row] = result.chance.down
        batch.scores[EXACT * batch.count + row] = result.exact
        batch.scores[BREACH * batch.count + row] = result.breach
        batch.scores[OTHER_UP * batch.count + row] = result.other.up
        batch.scores[OTHER_DOWN * batch.count + row] = result.other.down
    return STATUS_OK


def score_population(Catalog catalog not None, const uint8_t[:, ::1] designs not None,
                     Control control not None, str method, int64_t work_limit, int64_t samples,
                     uint64_t seed):
    """A row for each of COST to OTHER_DOWN, and how many designs differ.

    The reliability is the goal's measure, and the last two rows are for a goal with a mean.
    """
    cdef Py_ssize_t count = designs.shape[0], row, column
    table = np.empty((ROWS, count))
    if count == 0:
        return table, 0
    cdef double[:, ::1] scores = table
    cdef int64_t[::1] by_hash = np.zeros(<size_t>1 << bits_to_hold(2 * count), np.int64)
    cdef int64_t[::1] original = np.empty(count, np.int64)
    cdef int64_t[::1] distinct = np.empty(count, np.int64)

    cdef Batch batch
    batch.catalog = &catalog.native
    batch.policy = AssessPolicy(ASSESS_EXACT, job_for(method, work_limit), samples, False)
    if method == "auto":
        batch.policy.method = ASSESS_AUTO
    elif method == "monte-carlo":
        batch.policy.method = ASSESS_MONTE_CARLO
    elif method == "rare-event":
        batch.policy.method = ASSESS_RARE_EVENT
    batch.seed = seed
    batch.designs = &designs[0, 0]
    batch.count = count
    batch.distinct = &distinct[0]
    batch.scores = &scores[0, 0]

    cdef bint is_light = method in ("auto", "exact") and catalog.native.node_count <= LIGHT_SITES
    cdef Status status
    with nogil:
        batch.distinct_count = find_duplicates(&batch, by_hash, original, distinct)
        batch.per_task = 1 + min(batch.distinct_count // (16 * control.native.threads), 63)
        if is_light:
            batch.per_task = LIGHT_DESIGNS_PER_TASK
        status = run_tasks(&control.native, score_designs, &batch,
                           (batch.distinct_count - 1) // batch.per_task + 1)
        if batch.distinct_count < count:
            for row in range(ROWS):
                for column in range(count):
                    scores[row, column] = scores[row, original[column]]
    control.check(status)
    return table, batch.distinct_count


def breach_of(Catalog catalog not None, const uint8_t[::1] levels not None,
              Control control not None, int64_t work_limit):
    """The least and the most that a design's breach can be, as for `find_breach`; that of its
    ports; and its best and its worst mean, each as (up, down)."""
    cdef const CCatalog *native = &catalog.native
    cdef Workspace space
    cdef CGraph graph
    cdef Breach breach = Breach(0, 0, Chance(1, 0), Chance(1, 0))
    cdef double of_ports = 0
    cdef Status status
    with nogil:
        workspace_init(&space, &control.native, True)
        status = design_graph(&space, native, native.by_site, &levels[0], &graph)
        if status == STATUS_OK:
            status = find_breach(&space, native, &graph, work_limit, &breach, NULL)
        if status == STATUS_OK:
            status = find_port_breach(&space, native, &graph, &of_ports)
        workspace_free(&space)
    control.check(status)
    best, worst = breach.best_mean, breach.worst_mean
    return breach.least, breach.most, of_ports, (best.up, best.down), (worst.up, worst.down)


def first_single_failure(Catalog catalog not None, const uint8_t[::1] levels not None,
                         Control control not None):
    """(cause, site) as in single_failures.h, for the design's graph by site; None for none."""
    cdef const CCatalog *native = &catalog.native
    cdef Workspace space
    cdef CGraph graph
    cdef SingleFailures found = SingleFailures(0, -1, -1)
    cdef Status status
    with nogil:
        workspace_init(&space, &control.native, True)
        status = design_graph(&space, native, native.by_site, &levels[0], &graph)
        if status == STATUS_OK:
            status = count_single_failures(&space, native, &graph, &found)
        workspace_free(&space)
    control.check(status)
    return (found.cause, found.site) if found.count else None


def least_unreliabilities(Catalog catalog not None, Control control not None, int64_t work_limit):
    """Those of `find_unavoidable`: an array for the sites, and one for all terminals at once."""
    by_site = np.zeros(catalog.native.node_count)
    cdef double[::1] downs = by_site
    cdef double whole = 0
    cdef Workspace space
    cdef Status status
    with nogil:
        workspace_init(&space, &control.native, True)
        status = find_unavoidable(&space, &catalog.native, work_limit, &downs[0], &whole)
        workspace_free(&space)
    control.check(status)
    return by_site, whole
