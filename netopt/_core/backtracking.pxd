from netopt._core.native cimport CGraph, Chance, Status, Workspace


cdef Status backtrack(Workspace *space, const CGraph *graph, Chance *result) noexcept nogil
