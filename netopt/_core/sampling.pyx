"""The samplers. Each keeps a running total, so a caller can draw until it is content."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from netopt._core.control cimport Control
from netopt._core.graph cimport Graph
from netopt._core.native cimport (
    BLOCK_SAMPLES,
    STATUS_STOPPED,
    Count,
    RareSampler,
    Repairs,
    Sampler,
    Simd,
    Status,
    Tally,
    Workspace,
    count_failures_in_parallel,
    prepare_rare_sampler,
    prepare_sampler,
    sample_repairs,
    scale_failures,
    tally_error,
    tally_samples_in_parallel,
    simd_name,
    widest_simd,
    workspace_free,
    workspace_init,
)

import numpy as np


def simd_paths():
    """The paths that this processor can run, narrowest first."""
    return tuple([simd_name(simd).decode() for simd in range(widest_simd() + 1)])


# The workspace reads its control until it is freed.
@cython.no_gc_clear
cdef class Sampling:
    cdef Graph graph
    cdef Control control
    cdef Workspace space  # holds the prepared sampler
    cdef uint64_t seed

    def __cinit__(self, Graph graph not None, Control control not None, uint64_t seed, *_):
        self.graph = graph
        self.control = control
        self.seed = seed
        workspace_init(&self.space, &control.native, True)

    def __dealloc__(self):
        workspace_free(&self.space)


cdef class MonteCarlo(Sampling):
    """Bit-sliced plain sampling. `path` forces one of `simd_paths()`."""

    cdef Sampler sampler
    cdef Count count
    cdef int64_t next_block

    def __cinit__(self, graph, control, seed, path=None):
        cdef Simd simd = widest_simd() if path is None else simd_paths().index(path)
        cdef Status status
        with nogil:
            status = prepare_sampler(&self.space, &self.graph.native, simd, &self.sampler)
        self.control.check(status)

    @property
    def samples(self):
        return self.count.samples

    @property
    def failures(self):
        return self.count.failures

    def draw(self, int64_t samples):
        """Samples that were finished before an error or an interrupt stay in the total."""
        cdef Status status
        with nogil:
            status = count_failures_in_parallel(
                &self.control.native, &self.sampler, self.seed, self.next_block, samples,
                &self.count,
            )
        self.next_block += (samples + BLOCK_SAMPLES - 1) // BLOCK_SAMPLES
        self.control.check(status)


cdef class SiteCounts(MonteCarlo):
    """Also counts, for each node, the samples in which it reaches the first terminal."""

    cdef readonly object served

    def __cinit__(self, graph, *_):
        self.served = np.zeros(graph.node_count, np.int64)
        cdef int64_t[::1] view = self.served
        self.count.served = &view[0]


cdef class SiteRepairs(Sampling):
    """Plain samples of a graph with flows, one at a time."""

    def draw(self, int64_t samples):
        """Two sums by node: of the samples that cut it off, and of the rates at which they end.

        The deadline ends it without an error.
        """
        if not self.graph.has_flows:
            raise ValueError("the graph has no flows")
        table = np.zeros((2, self.graph.node_count))
        cdef double[:, ::1] view = table
        cdef Repairs sums = Repairs(&view[0, 0], &view[1, 0])
        cdef Status status
        with nogil:
            status = sample_repairs(&self.space, &self.graph.native, self.graph.native_flows,
                                    self.seed, samples, &sums)
        if status != STATUS_STOPPED or self.control.interrupt is not None:
            self.control.check(status)
        return table


cdef class RareEvents(Sampling):
    """Raised failure probabilities, contraction, and an exact solution of what is left."""

    cdef RareSampler sampler
    cdef Tally tally

    def __cinit__(self, graph, control, seed):
        cdef Status status
        with nogil:
            status = prepare_rare_sampler(&self.space, &self.graph.native, self.seed, &self.sampler)
        self.control.check(status)

    @property
    def samples(self):
        return self.tally.samples

    @property
    def total(self):
        return self.tally.sum

    @property
    def largest(self):
        return self.tally.largest

    @property
    def standard_error(self):
        return tally_error(&self.tally)

    @property
    def power(self):
        return self.sampler.power

    def scale(self, const double[::1] factors not None):
        """Multiplies each cause's chance of striking by a factor of at most 1."""
        if factors.shape[0] != self.graph.cause_count:
            raise IndexError(factors.shape[0])
        scale_failures(&self.sampler, &factors[0])

    def draw(self, int64_t samples):
        """Samples that were finished before an error or an interrupt stay in the total."""
        cdef Status status
        with nogil:
            status = tally_samples_in_parallel(
                &self.control.native, &self.sampler, self.seed, self.tally.samples, samples,
                &self.tally,
            )
        self.control.check(status)
