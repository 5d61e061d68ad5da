"""Minimal cuts, as lists of the graph's causes. Terminals are taken not to fail."""

from libc.stdint cimport int32_t, uint8_t

from netopt._core.control cimport Control
from netopt._core.graph cimport Graph
from netopt._core.native cimport CGraph, Status, Workspace, workspace_free, workspace_init

import numpy as np


cdef extern from "cuts/single.h" nogil:
    ctypedef bint cbool "bool"
    Status find_single_failures(Workspace *space, const CGraph *graph, uint8_t *is_single,
                                cbool *connected)


cdef extern from "cuts/likeliest.h" nogil:
    ctypedef struct CutSearch:
        int32_t *cut
        int32_t cut_size

    Status open_cut_search(Workspace *space, const CGraph *graph, CutSearch *search)
    Status next_cut(Workspace *space, CutSearch *search)


def single_failures(Graph graph not None, Control control not None):
    """The causes that are a cut all alone; None where the terminals are apart already."""
    marks = np.empty(graph.cause_count, np.uint8)
    cdef uint8_t[::1] is_single = marks
    cdef cbool connected = False
    cdef Workspace space
    cdef Status status
    with nogil:
        workspace_init(&space, &control.native, True)
        status = find_single_failures(&space, &graph.native, &is_single[0], &connected)
        workspace_free(&space)
    control.check(status)
    return np.flatnonzero(marks).tolist() if connected else None


def likeliest_cuts(Graph graph not None, Control control not None):
    """Yields them in order, as far as they are asked for. The terminals must be connected."""
    cdef Workspace space
    cdef CutSearch search
    cdef Status status
    workspace_init(&space, &control.native, True)
    try:
        with nogil:
            status = open_cut_search(&space, &graph.native, &search)
        control.check(status)
        while True:
            with nogil:
                status = next_cut(&space, &search)
            control.check(status)
            if search.cut_size == 0:
                return
            yield [search.cut[at] for at in range(search.cut_size)]
    finally:
        workspace_free(&space)
