"""A network in the form that the engines read."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.object cimport Py_EQ, PyObject, PyObject_RichCompareBool
from cpython.ref cimport Py_INCREF, Py_XDECREF
from cpython.tuple cimport PyTuple_GetItem
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from netopt._core.native cimport (
    Chance,
    Exposure,
    Link,
    bits_to_hold,
    both,
    cause_chance,
    cause_count,
    chance_of,
    find_set,
    hash_place,
    is_terminal,
    reset_sets,
    unite_sets,
)

import numpy as np


cdef extern from "Python.h":
    # Under the stable ABI, `len` is a call.
    Py_ssize_t ob_size "Py_SIZE"(object sized)


cdef void *allocate(size_t size) except NULL:
    cdef void *memory = PyMem_Malloc(size)
    if memory == NULL:
        raise MemoryError("no memory for the network")
    return memory


cdef inline Chance striking(double probability) noexcept:
    cdef Chance chance
    chance.up, chance.down = 1 - probability, probability
    return chance


cdef class Graph:
    """Made by `graph_from_ends` or `graph_from_pairs`, and filled in by the setters."""

    def __dealloc__(self):
        PyMem_Free(self.native.links)
        PyMem_Free(self.native.terminal)
        PyMem_Free(self.native.nodes)
        PyMem_Free(self.native.risks.chances)
        PyMem_Free(self.native.risks.exposures)
        PyMem_Free(self.exposed_to)
        PyMem_Free(self.native_flows)

    cdef int allocate_links(self, Py_ssize_t count) except -1:
        self.native.links = <Link *>allocate(count * sizeof(Link))
        return 0

    cdef int allocate_nodes(self, Py_ssize_t count) except -1:
        self.native.terminal = <uint8_t *>allocate(count)
        self.native.nodes = <Chance *>allocate(count * sizeof(Chance))
        return 0

    @property
    def node_count(self):
        return self.native.node_count

    @property
    def link_count(self):
        return self.native.link_count

    @property
    def has_failing_relays(self):
        cdef int32_t node
        if self.native.terminal != NULL:
            for node in range(self.native.node_count):
                if not self.native.terminal[node] and self.native.nodes[node].down > 0:
                    return True
        return False

    @property
    def terminals(self):
        cdef int32_t node
        return [node for node in range(self.native.node_count) if is_terminal(&self.native, node)]

    @property
    def has_risks(self):
        return self.native.risks.count > 0

    @property
    def cause_count(self):
        """Causes of failure are numbered through the links, the nodes and the risks."""
        return cause_count(&self.native)

    @property
    def chances(self):
        """Two rows by cause: that it is up, and that it is down."""
        table = np.empty((2, self.cause_count))
        cdef double[:, ::1] view = table
        cdef int32_t cause
        for cause in range(view.shape[1]):
            view[0, cause] = cause_chance(&self.native, cause).up
            view[1, cause] = cause_chance(&self.native, cause).down
        return table

    @property
    def has_flows(self):
        return self.native_flows != NULL

    @property
    def flows(self):
        cdef int32_t cause, count = self.cause_count if self.has_flows else 0
        return np.array([self.native_flows[cause] for cause in range(count)])

    def set_flows(self, const double[:] flows not None):
        """Each cause's failures a year. Call it last, and once at most."""
        if flows.shape[0] != self.cause_count:
            raise IndexError(flows.shape[0])
        self.native_flows = <double *>allocate(flows.shape[0] * sizeof(double))
        cdef Py_ssize_t cause
        for cause in range(flows.shape[0]):
            self.native_flows[cause] = flows[cause]

    def set_common_p(self, double p):
        cdef int32_t link
        for link in range(self.native.link_count):
            self.native.links[link].chance = chance_of(p)

    def set_p(self, const double[:] p not None):
        cdef int32_t link
        for link in range(self.native.link_count):
            self.native.links[link].chance = chance_of(p[link])

    def set_nodes(self, const uint8_t[:] terminal, const double[:] node_p):
        """None means that every node is a terminal, or that none fails. Call it once at most."""
        cdef int32_t node
        if terminal is None and node_p is None:
            return
        self.allocate_nodes(self.native.node_count)
        for node in range(self.native.node_count):
            self.native.terminal[node] = terminal is None or terminal[node] != 0
            self.native.nodes[node] = chance_of(1.0 if node_p is None else node_p[node])

    def weaken_node(self, int32_t node, double probability):
        """Adds a cause of failure to a node, after `set_nodes` with terminals."""
        if self.native.nodes == NULL or not 0 <= node < self.native.node_count:
            raise IndexError(node)
        self.native.nodes[node] = both(self.native.nodes[node], striking(probability))

    def set_risks(self, const double[:] probabilities not None, const int32_t[:] links not None,
                  const int32_t[:] risks not None):
        """Link links[i] is in risk risks[i], and `links` is sorted. Call it once at most."""
        cdef Py_ssize_t at
        self.native.risks.chances = <Chance *>allocate(probabilities.shape[0] * sizeof(Chance))
        self.exposed_to = <int32_t *>allocate(risks.shape[0] * sizeof(int32_t))
        cdef Exposure *exposures = <Exposure *>allocate(self.native.link_count * sizeof(Exposure))
        self.native.risks.exposures = exposures
        self.native.risks.count = <int32_t>probabilities.shape[0]
        for at in range(probabilities.shape[0]):
            self.native.risks.chances[at] = striking(probabilities[at])
        for at in range(self.native.link_count):
            exposures[at].risks, exposures[at].count = NULL, 0
        for at in reversed(range(links.shape[0])):
            self.exposed_to[at] = risks[at]
            exposures[links[at]].risks = self.exposed_to + at
            exposures[links[at]].count += 1


def graph_from_ends(int32_t node_count, const int32_t[:, :] ends not None):
    cdef Graph graph = Graph()
    cdef Py_ssize_t link
    graph.allocate_links(ends.shape[0])
    for link in range(ends.shape[0]):
        graph.native.links[link].a = ends[link, 0]
        graph.native.links[link].b = ends[link, 1]
    graph.native.node_count = node_count
    graph.native.link_count = <int32_t>ends.shape[0]
    return graph


def spanning_forest(int32_t node_count, const int32_t[:, :] ends not None):
    """By node, one that stands for its piece. By link, whether it joined two, taken in order."""
    pieces, joins = np.empty(node_count + 1, np.int32), np.empty(ends.shape[0], np.uint8)
    cdef int32_t[::1] parent = pieces
    cdef uint8_t[::1] joined = joins
    cdef Py_ssize_t link
    cdef int32_t node
    reset_sets(&parent[0], node_count)
    for link in range(ends.shape[0]):
        joined[link] = unite_sets(&parent[0], ends[link, 0], ends[link, 1])
    for node in range(node_count):
        parent[node] = find_set(&parent[0], node)
    return pieces[:node_count], joins.view(bool)


def depth_first(int32_t node_count, const int32_t[:, ::1] ends not None, int32_t root):
    """The nodes that `root` reaches, in the order of a depth-first search, and four figures for
    each place in that order: the link to its parent, its parent's place, the place at which its
    subtree ends, and the first place that the subtree touches without that link."""
    tails = np.asarray(ends).ravel()
    found = np.empty((5, node_count), np.int32)
    cdef const Py_ssize_t[::1] arcs = np.argsort(tails, kind="stable")
    cdef const Py_ssize_t[::1] stop = np.cumsum(np.bincount(tails, minlength=node_count))
    cdef Py_ssize_t[::1] next_arc = np.concatenate(([0], stop))
    cdef int32_t[::1] place_of = np.full(node_count, -1, np.int32)
    cdef int32_t[::1] node = found[0], link = found[1], parent = found[2]
    cdef int32_t[::1] end = found[3], low = found[4]
    cdef int32_t at = 0, count = 1, other
    cdef Py_ssize_t arc
    node[0], link[0], parent[0], low[0], place_of[root] = root, -1, -1, 0, 0
    while at >= 0:
        if next_arc[node[at]] == stop[node[at]]:
            end[at] = count
            if at:
                low[parent[at]] = min(low[parent[at]], low[at])
            at = parent[at]
            continue
        arc = arcs[next_arc[node[at]]]
        next_arc[node[at]] += 1
        other = ends[arc // 2, 1 - arc % 2]
        if place_of[other] < 0:
            node[count], link[count], parent[count] = other, <int32_t>(arc // 2), at
            at = low[count] = place_of[other] = count
            count += 1
        elif arc // 2 != link[at]:
            low[at] = min(low[at], place_of[other])
    return tuple(found[:, :count])


cdef inline bint is_plain_label(label) noexcept:
    return type(label) is str or type(label) is int or type(label) is tuple


cdef struct Entry:
    PyObject *label  # NULL in a free place
    uint32_t hash
    int32_t number


@cython.final
cdef class Numbering:
    """Numbers labels as they come. A dict would take as long as solving a backbone."""

    cdef Entry *entries  # they own their labels
    cdef int32_t count
    cdef int bits

    def __cinit__(self, size_t most_labels):
        self.bits = bits_to_hold(most_labels + 1)
        self.entries = <Entry *>allocate(sizeof(Entry) << self.bits)
        memset(self.entries, 0, sizeof(Entry) << self.bits)

    def __dealloc__(self):
        cdef size_t place
        if self.entries != NULL:
            for place in range(<size_t>1 << self.bits):
                Py_XDECREF(self.entries[place].label)
        PyMem_Free(self.entries)

    cdef inline int32_t number_of(self, label) except -1:
        cdef uint64_t own_hash = hash(label)
        cdef size_t place = hash_place(own_hash, self.bits)
        cdef Entry *entry = &self.entries[place]
        while entry.label != <PyObject *>label:
            if entry.label == NULL:
                entry[0] = Entry(<PyObject *>label, <uint32_t>own_hash, self.count)
                Py_INCREF(label)
                self.count += 1
                break
            if entry.hash == <uint32_t>own_hash and PyObject_RichCompareBool(
                <object>entry.label, label, Py_EQ
            ):
                break
            place = (place + 1) & ((<size_t>1 << self.bits) - 1)
            entry = &self.entries[place]
        return entry.number


cpdef Graph graph_from_pairs(tuple pairs):
    """The quick way in, for plain pairs of plain labels. None for anything else."""
    cdef Py_ssize_t link, count = len(pairs)
    cdef Graph graph = Graph.__new__(Graph)
    cdef Numbering numbers = Numbering.__new__(Numbering, 2 * count)
    cdef PyObject *a
    cdef PyObject *b
    graph.allocate_links(count)
    try:
        for link in range(count):
            pair = <object>PyTuple_GetItem(pairs, link)
            if type(pair) is list:
                pair = tuple(pair)
            if type(pair) is not tuple or ob_size(pair) != 2:
                return None
            a, b = PyTuple_GetItem(pair, 0), PyTuple_GetItem(pair, 1)
            if not (is_plain_label(<object>a) and is_plain_label(<object>b)):
                return None
            graph.native.links[link].a = numbers.number_of(<object>a)
            graph.native.links[link].b = numbers.number_of(<object>b)
    except TypeError:
        return None
    graph.native.node_count = numbers.count
    graph.native.link_count = <int32_t>count
    return graph
