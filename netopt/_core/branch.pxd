from libc.stdint cimport uint8_t

from netopt._core.native cimport Best


cdef Best best_from(uint8_t *levels, known) except *
cdef figures_of(Best best)
