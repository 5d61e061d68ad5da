"""Branch and bound."""

from libc.stdint cimport int64_t, uint8_t

from netopt._core.catalog cimport Catalog
from netopt._core.control cimport Control
from netopt._core.native cimport (
    STATUS_OK,
    STATUS_OUT_OF_MEMORY,
    Chance,
    Proof,
    Status,
    Workspace,
    prove_up_to,
    workspace_free,
    workspace_init,
)


cdef class Prover:
    """Holds the best design across passes. The objective is the cost, or with a budget -log R."""

    cdef Catalog catalog
    cdef Control control
    cdef uint8_t[::1] levels
    cdef Proof proof

    def __cinit__(self, Catalog catalog not None, Control control not None,
                  uint8_t[::1] levels not None, known):
        """`known` is the (cost, reliability, unreliability) of `levels`, or None for no design.

        Better designs are written to `levels`.
        """
        self.catalog = catalog
        self.control = control
        self.levels = levels
        self.proof.levels = &levels[0]
        self.proof.has_design = known is not None
        if known is not None:
            self.proof.cost = known[0]
            self.proof.chance = Chance(known[1], known[2])

    @property
    def best(self):
        if not self.proof.has_design:
            return None
        return self.proof.cost, self.proof.chance.up, self.proof.chance.down

    def search(self, double threshold, int64_t most_nodes):
        """One pass over the designs whose objective is at most `threshold`.

        Returns (whether the pass ended, whether the proof is finished, lower bound, nodes). The
        deadline or an interrupt ends it without an error; `Control.check_stop` tells.
        """
        cdef Workspace space
        cdef Status status
        with nogil:
            workspace_init(&space, &self.control.native, True)
            status = prove_up_to(&space, &self.catalog.native, threshold, most_nodes, &self.proof)
            workspace_free(&space)
        if status == STATUS_OUT_OF_MEMORY:
            self.control.check(status)
        return status == STATUS_OK, self.proof.finished, self.proof.lower_bound, self.proof.nodes
