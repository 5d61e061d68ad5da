"""The time, memory and thread limits of a call, and the bridge from Ctrl-C to compiled loops."""

from cpython.exc cimport PyErr_CheckSignals

from netopt._core.native cimport (
    STATUS_MEMORY_LIMIT,
    STATUS_OK,
    STATUS_STOPPED,
    STATUS_TOO_HARD,
    Status,
    monotonic_seconds,
)

from netopt.errors import LimitError, OutOfTimeError


cdef int run_signal_handlers(void *context) noexcept nogil:
    with gil:
        try:
            PyErr_CheckSignals()
        except BaseException as error:
            (<Control>context).interrupt = error
            return 1
    return 0


cdef class Control:
    """For one caller's thread. The clock starts when it is made."""

    def __cinit__(self, double time_limit, int threads, size_t max_memory):
        cdef double now = monotonic_seconds()
        self.time_limit = time_limit
        self.native.deadline = now + time_limit
        self.native.threads = threads
        self.native.max_memory = max_memory
        self.native.interrupted = run_signal_handlers
        self.native.context = <void *>self
        self.native.next_question = now + 0.02

    @property
    def seconds_left(self):
        return self.native.deadline - monotonic_seconds()

    @property
    def threads(self):
        return self.native.threads

    def portion(self, double share, int threads=0):
        """A control with only this share of the time that is left, and perhaps other threads."""
        cdef double seconds = share * (self.native.deadline - monotonic_seconds())
        cdef Control part = Control(seconds, threads or self.native.threads, self.native.max_memory)
        part.time_limit = self.time_limit
        return part

    def check_stop(self):
        """Raises the interrupt that ended a compiled call, or OutOfTimeError once time is up."""
        if self.interrupt is not None or self.seconds_left <= 0:
            self.check(STATUS_STOPPED)

    cdef int check(self, Status status) except -1:
        if self.interrupt is not None:
            interrupt, self.interrupt = self.interrupt, None
            raise interrupt
        if status == STATUS_OK:
            return 0
        if status == STATUS_STOPPED:
            raise OutOfTimeError(f"no answer within the time limit of {self.time_limit:g} s")
        if status == STATUS_TOO_HARD:
            raise LimitError(
                "the network is too hard for this exact method: the frontier engine takes a "
                "width of 16 at most, the subsets engine 24 nodes after reductions, and "
                "elimination a treewidth of about 12; method 'auto' gives bounds or an estimate"
            )
        if status == STATUS_MEMORY_LIMIT:
            raise LimitError(
                f"the network needs more than the memory limit of "
                f"{self.native.max_memory / 1e6:.4g} MB; raise max_memory, or let method 'auto' "
                f"give an estimate"
            )
        raise MemoryError("the system refused memory to the reliability core")
