from netopt._core.native cimport CGraph


cdef class Graph:
    # Owns its arrays. Every link end is a node, and before use at least one node is a terminal.
    cdef CGraph native

    cdef int allocate_links(self, Py_ssize_t count) except -1
    cdef int allocate_nodes(self, Py_ssize_t count) except -1
