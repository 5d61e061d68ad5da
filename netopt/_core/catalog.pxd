from netopt._core.graph cimport Graph
from netopt._core.native cimport CCatalog


cdef class Catalog:
    cdef CCatalog native  # owns `links` and `types`; borrows the node arrays of `sites`
    cdef Graph sites      # the candidates' graph, without link chances
