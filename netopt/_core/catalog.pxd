from netopt._core.graph cimport Graph
from netopt._core.native cimport CCatalog


cdef class Catalog:
    cdef CCatalog native  # owns `links` and `types`; borrows the two graphs
    cdef readonly Graph whole
    cdef Graph by_site
    cdef list held  # the arrays that `native` points into
