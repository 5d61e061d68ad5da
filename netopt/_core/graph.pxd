from libc.stdint cimport int32_t

from netopt._core.native cimport CGraph


cdef class Graph:
    # Owns its arrays. Every link end is a node, and before use at least one node is a terminal.
    cdef CGraph native
    cdef int32_t *exposed_to  # what the exposures point into
    cdef double *native_flows  # by cause: failures a year; NULL where they are not known
    # So many of the last links are not the network's own, but join its sources to a root.
    cdef public int32_t feed_count

    cdef int allocate_links(self, Py_ssize_t count) except -1
    cdef int allocate_nodes(self, Py_ssize_t count) except -1


cpdef Graph graph_from_pairs(tuple pairs)
