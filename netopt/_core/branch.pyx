"""Branch and bound."""

from libc.stdint cimport int64_t, uint8_t

from netopt._core.catalog cimport Catalog
from netopt._core.control cimport Control
from netopt._core.native cimport (
    STATUS_OK,
    STATUS_OUT_OF_MEMORY,
    Best,
    Chance,
    Proof,
    Status,
    Workspace,
    prove_up_to,
    workspace_free,
    workspace_init,
)


cdef Best best_from(uint8_t *levels, known) except *:
    """`known` is the (cost, reliability, unreliability) of `levels`, or None for no design."""
    if known is None:
        return Best(levels, False, 0, Chance(0, 1))
    return Best(levels, True, known[0], Chance(known[1], known[2]))


cdef figures_of(Best best):
    return (best.cost, best.chance.up, best.chance.down) if best.has_design else None


cdef class Prover:
    """Holds the best design across passes. The objective is the cost, or with a budget -log R."""

    cdef Catalog catalog
    cdef Control control
    cdef uint8_t[::1] levels
    cdef Proof proof

    def __cinit__(self, Catalog catalog not None, Control control not None,
                  uint8_t[::1] levels not None, known):
        """`known` is as for `best_from`. Better designs are written to `levels`."""
        self.catalog = catalog
        self.control = control
        self.levels = levels
        self.proof.best = best_from(&levels[0], known)

    @property
    def best(self):
        return figures_of(self.proof.best)

    def search(self, double threshold, int64_t most_nodes):
        """One pass over the designs whose objective is at most `threshold`.

        Returns (whether the pass ended, whether the proof is finished, lower bound, nodes, work).
        The deadline or an interrupt ends it without an error; `Control.check_stop` tells.
        """
        cdef Workspace space
        cdef Status status
        with nogil:
            workspace_init(&space, &self.control.native, True)
            status = prove_up_to(&space, &self.catalog.native, threshold, most_nodes, &self.proof)
            workspace_free(&space)
        if status == STATUS_OUT_OF_MEMORY:
            self.control.check(status)
        ended = status == STATUS_OK
        return ended, self.proof.finished, self.proof.lower_bound, self.proof.nodes, space.work
