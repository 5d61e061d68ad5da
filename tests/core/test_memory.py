"""Each test runs in a process of its own, whose memory it can limit or count."""

import sys

import pytest
from shapes import run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc and glibc's counters")


def test_a_failed_allocation_raises_memory_error_and_the_process_goes_on():
    printed = run_python(
        """
        import itertools, resource
        import numpy as np
        import netopt, netopt.search.optimize

        complete = list(itertools.combinations(range(24), 2))
        grid = [(n, n + 1) for n in range(225) if (n + 1) % 15] + [(n, n + 15) for n in range(210)]
        rng = np.random.default_rng(0)
        large = netopt.Network(rng.integers(100_000, size=(1_000_000, 2)), p=0.9)
        problem = netopt.Problem.from_coordinates(rng.random((1000, 2)), [(0.9, 1)], 0.9)
        full = np.ones((2, 499_500), np.uint8)
        netopt.evaluate(problem, 0 * full, threads=1)

        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (size + 30 * 2**20, resource.RLIM_INFINITY))
        for work in (
            lambda: netopt.reliability(complete, 0.9, method="subsets"),
            lambda: netopt.reliability(grid, 0.9, method="frontier"),
            lambda: netopt.importance(grid, 0.9),
            lambda: netopt.reliability(large, method="monte-carlo", samples=1),
            lambda: netopt.evaluate(problem, full, threads=2),
            lambda: netopt.optimize(problem, generations=1),
        ):
            try:
                work()
            except MemoryError:
                print("refused")
        print(round(netopt.reliability([(0, 1), (1, 2), (0, 2)], 0.9).value, 3))
        """
    )
    assert printed.split() == ["refused"] * 6 + ["0.972"]


def test_calls_leave_nothing_behind_even_when_they_fail():
    printed = run_python(
        """
        import contextlib, ctypes, gc, itertools, os, sys
        import netopt

        class Counters(ctypes.Structure):
            _fields_ = [(f"field{n}", ctypes.c_size_t) for n in range(10)]

        if not hasattr(libc := ctypes.CDLL(None), "mallinfo2"):
            sys.exit(print("unknown"))
        libc.mallinfo2.restype = Counters
        links = list(itertools.combinations(range(6), 2))
        problem = netopt.load_example("five-node")

        def held_after(rounds):
            for _ in range(rounds):
                netopt.reliability(links, 0.9)
                netopt.importance(links, 0.9, terminals=[0, 1])
                netopt.evaluate(problem, [[1] * 10, [2] * 10], threads=1)
                netopt.optimize(problem, generations=0, seed=1, threads=1)
                for method in ("monte-carlo", "rare-event"):
                    netopt.reliability(links, 0.9, method=method, samples=1, seed=1)
                with contextlib.suppress(netopt.LimitError):
                    netopt.reliability(links, 0.9, method="exact", max_memory=3000)
            gc.collect()
            counters = libc.mallinfo2()
            return counters.field4 + counters.field7, sys.getallocatedblocks()

        before, after = held_after(300), held_after(1000)
        print(after[0] - before[0], after[1] - before[1])
        """
    )
    if printed == "unknown":
        pytest.skip("this C library does not count its memory")
    more_bytes, more_objects = map(int, printed.split())
    # The smallest leak would be one object, or 32 bytes, in each round.
    assert more_bytes < 32 * 1000
    assert more_objects < 1000


@pytest.mark.parametrize(("side", "least"), [(13, 8e6), (14, 4e6)], ids=["crossed", "planar"])
def test_max_memory_holds_on_every_call(side, least):
    printed = run_python(
        """
        import contextlib
        import sys
        import netopt

        def status(field):
            return int(open("/proc/self/status").read().split(field + ":")[1].split()[0]) * 1024

        side = int(sys.argv[1])
        grid = [(n, n + 1) for n in range(side**2) if (n + 1) % side]
        grid += [(n, n + side) for n in range(side**2 - side)] + [(70, 72)] * (side == 13)
        netopt.reliability(grid[:100], 0.9)
        before = status("VmRSS")
        for _ in range(2):
            with contextlib.suppress(netopt.LimitError):
                netopt.reliability(grid, 0.9, method="frontier", max_memory=16e6)
        print(status("VmHWM") - before)
        """,
        str(side),
    )
    assert least < int(printed) < 16.5e6
