from netopt._core.native cimport CControl, Status


cdef class Control:
    cdef CControl native    # its context is this object, which outlives every call that uses it
    cdef double time_limit  # seconds from creation, for messages
    cdef object interrupt   # what a signal handler raised inside a compiled call, or None

    cdef int check(self, Status status) except -1
