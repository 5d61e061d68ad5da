"""Ball and Van Slyke's backtracking: lists disjoint events in which the terminals are cut apart.

A stack fixes some links as failed or working; the others are free. No node may fail.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t

from netopt._core.native cimport (
    STATUS_OK,
    CGraph,
    Chance,
    Link,
    Status,
    Workspace,
    find_set,
    first_terminal,
    is_terminal,
    reset_sets,
    settled,
    spend,
    take_bytes,
    take_zeroed_bytes,
)


cdef enum:
    FREE = 0
    FAILED = 1
    WORKING = 2


cdef struct Search:
    const CGraph *graph
    uint8_t *state         # FREE just for the links that are not on the stack
    int32_t *stack
    double *probability    # probability[i] is that of the first i entries of the stack
    int32_t depth
    int32_t *parent        # groups of nodes, as disjoint sets
    uint8_t *has_terminal  # valid at the root of each group
    int32_t terminal_groups
    int32_t *boundary      # the free links that leave the first terminal's group


cdef struct Sum:
    double total
    double lost  # what rounding has dropped from `total`, which matters over billions of terms


cdef inline void accumulate(Sum *running, double term) noexcept nogil:
    cdef double total = running.total + term
    running.lost += term - (total - running.total)
    running.total = total


cdef inline void push(Search *search, int32_t link, uint8_t state) noexcept nogil:
    cdef Chance chance = search.graph.links[link].chance
    search.state[link] = state
    search.stack[search.depth] = link
    search.probability[search.depth + 1] = search.probability[search.depth] * (
        chance.up if state == WORKING else chance.down
    )
    search.depth += 1


cdef inline bint would_connect(Search *search, const Link *link) noexcept nogil:
    cdef int32_t a = find_set(search.parent, link.a), b = find_set(search.parent, link.b)
    return (
        search.terminal_groups == 2 and a != b and search.has_terminal[a] and search.has_terminal[b]
    )


cdef inline void join(Search *search, const Link *link) noexcept nogil:
    cdef int32_t a = find_set(search.parent, link.a), b = find_set(search.parent, link.b)
    if a != b:
        search.parent[b] = a
        search.terminal_groups -= search.has_terminal[a] & search.has_terminal[b]
        search.has_terminal[a] |= search.has_terminal[b]


cdef void group_by_working_links(Search *search) noexcept nogil:
    cdef int32_t node, entry
    reset_sets(search.parent, search.graph.node_count)
    search.terminal_groups = 0
    for node in range(search.graph.node_count):
        search.has_terminal[node] = is_terminal(search.graph, node)
        search.terminal_groups += search.has_terminal[node]
    for entry in range(search.depth):
        if search.state[search.stack[entry]] == WORKING:
            join(search, &search.graph.links[search.stack[entry]])


cdef void fail_until_cut(Search *search) noexcept nogil:
    """Fails as few free links round the first terminal's group as will cut the terminals apart."""
    cdef const Link *links = search.graph.links
    cdef int32_t home = find_set(search.parent, first_terminal(search.graph))
    cdef int32_t link, entry, count = 0
    cdef bint a_inside, b_inside
    for link in range(search.graph.link_count):
        if search.state[link] != FREE:
            continue
        a_inside = find_set(search.parent, links[link].a) == home
        b_inside = find_set(search.parent, links[link].b) == home
        if a_inside != b_inside:
            search.boundary[count] = link
            count += 1
        else:
            join(search, &links[link])
    for entry in range(count):
        link = search.boundary[entry]
        if would_connect(search, &links[link]):
            push(search, link, FAILED)
        else:
            join(search, &links[link])


cdef bint turn_back(Search *search, Sum *connected) noexcept nogil:
    """Pops until a failed link can work without joining the terminals. False at the end."""
    cdef int32_t link
    while search.depth > 0:
        search.depth -= 1
        link = search.stack[search.depth]
        if search.state[link] == FAILED:
            push(search, link, WORKING)
            group_by_working_links(search)
            if search.terminal_groups > 1:
                return True
            accumulate(connected, search.probability[search.depth])
            search.depth -= 1
        search.state[link] = FREE
    return False


cdef Status backtrack(Workspace *space, const CGraph *graph, Chance *result) noexcept nogil:
    cdef size_t nodes = graph.node_count, links = graph.link_count
    cdef Search search
    search.graph = graph
    search.state = <uint8_t *>take_zeroed_bytes(space, links)
    search.stack = <int32_t *>take_bytes(space, links * sizeof(int32_t))
    search.boundary = <int32_t *>take_bytes(space, links * sizeof(int32_t))
    search.probability = <double *>take_bytes(space, (links + 1) * sizeof(double))
    search.parent = <int32_t *>take_bytes(space, nodes * sizeof(int32_t))
    search.has_terminal = <uint8_t *>take_bytes(space, nodes)
    if space.shortage != STATUS_OK:
        return space.shortage
    search.depth = 0
    search.probability[0] = 1

    cdef Sum cut = Sum(0, 0), connected = Sum(0, 0)
    cdef Status status
    group_by_working_links(&search)
    while True:
        fail_until_cut(&search)
        accumulate(&cut, search.probability[search.depth])
        if not turn_back(&search, &connected):
            break
        status = spend(space, 20 * <int64_t>links)
        if status != STATUS_OK:
            return status
    result[0] = settled(Chance(connected.total + connected.lost, cut.total + cut.lost))
    return STATUS_OK
