"""The two loops that touch every cell of a large table. A block is cells with a NUL between."""

import numpy as np

cimport cython
from cpython.conversion cimport PyOS_string_to_double
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcmp, strlen

from netopt._core.native cimport scramble

# A whole number of 15 digits is an exact double, and so is 10^15: one division rounds correctly.
cdef enum:
    EXACT_DIGITS = 15


cdef bint read_decimal(const char *cell, size_t length, double *number) noexcept:
    """Only for digits, with a point or none."""
    cdef int64_t whole = 0
    cdef double scale = 1
    cdef bint has_point = False
    cdef size_t at
    if length > EXACT_DIGITS:
        return False
    for at in range(length):
        if c"0" <= cell[at] <= c"9":
            whole = 10 * whole + (cell[at] - c"0")
            scale *= 10 if has_point else 1
        elif cell[at] == c"." and not has_point:
            has_point = True
        else:
            return False
    number[0] = whole / scale
    return length > <size_t>has_point


def floats_in(bytes block):
    """What `float` makes of each cell, or ValueError."""
    numbers = np.empty(block.count(0) + 1)
    cdef double[::1] view = numbers
    cdef const char *cell = block
    cdef size_t length
    cdef Py_ssize_t index
    for index in range(view.shape[0]):
        length = strlen(cell)
        if not read_decimal(cell, length, &view[index]):
            view[index] = PyOS_string_to_double(cell, NULL, NULL)
        cell += length + 1
    return numbers


@cython.final
cdef class NameCache:
    """Remembers what `number_of` said of each name, so that a repeated name makes no string."""

    cdef object number_of
    # Open addressing. A slot is a name's start in `spellings` plus one, or 0; and its number.
    cdef int64_t[:, ::1] slots
    cdef bytearray spellings
    cdef Py_ssize_t room
    # Differs between processes, so that no file can be made of names that all collide.
    cdef uint64_t salt

    def __init__(self, number_of, Py_ssize_t most_names):
        self.number_of = number_of
        self.slots = np.zeros((1 << (2 * most_names + 1).bit_length(), 2), np.int64)
        self.spellings = bytearray()
        self.room = most_names
        self.salt = hash("netopt") % 2**64

    cdef int32_t find(self, const char *name, size_t length) except -1:
        cdef uint64_t slot = self.salt, mask = self.slots.shape[0] - 1
        cdef const char *spellings = self.spellings
        cdef size_t at, used = len(self.spellings)
        for at in range(length):
            slot = (slot ^ <unsigned char>name[at]) * 0x100000001B3ULL
        slot = scramble(slot) & mask
        while self.slots[slot, 0]:
            at = self.slots[slot, 0] - 1
            if at + length < used and memcmp(spellings + at, name, length + 1) == 0:
                return <int32_t>self.slots[slot, 1]
            slot = (slot + 1) & mask
        cdef int32_t number = self.number_of(PyUnicode_DecodeUTF8(name, length, "surrogatepass"))
        if self.room:
            self.room -= 1
            self.slots[slot, 0], self.slots[slot, 1] = used + 1, number
            self.spellings += name[: length + 1]
        return number

    def pairs(self, str firsts, str seconds):
        """The numbers of two blocks' cells, row by row."""
        cdef bytes left = firsts.encode("utf-8", "surrogatepass")
        cdef bytes right = seconds.encode("utf-8", "surrogatepass")
        if left.count(0) != right.count(0):
            raise ValueError("the blocks differ in length")
        numbers = np.empty((left.count(0) + 1, 2), np.int32)
        cdef int32_t[:, ::1] view = numbers
        cdef const char *cells[2]
        cdef size_t length
        cdef Py_ssize_t row, side
        cells[0], cells[1] = left, right
        for row in range(view.shape[0]):
            for side in range(2):
                length = strlen(cells[side])
                view[row, side] = self.find(cells[side], length)
                cells[side] += length + 1
        return numbers
