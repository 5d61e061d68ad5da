from libc.stdint cimport int64_t

from netopt._core.native cimport ExactJob


cdef ExactJob job_for(str method, int64_t work_limit) noexcept
