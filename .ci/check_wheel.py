"""Checks of a wheel: `contents WHEEL`, and once it is installed `design FILE` and `seeds`."""

import math
import sys
import zipfile
import zlib


def check_contents(wheel: str) -> None:
    names = zipfile.ZipFile(wheel).namelist()
    modules = [name.partition(".")[0] for name in names if name.endswith((".abi3.so", ".pyd"))]
    needed = ["netopt/py.typed", "netopt/examples/europe.json", *(f"{m}.pyi" for m in modules)]
    missing = [name for name in needed if name not in names]
    stray = [
        name for name in names if name.endswith((".c", ".h", ".pyx")) or name.startswith("tests")
    ]
    if missing or stray or not modules:
        sys.exit(f"the wheel lacks {missing}, and should not hold {stray}")


def check_design(path: str) -> None:
    import numpy

    import netopt

    result = netopt.load_result(path)
    again = netopt.reliability(result.to_networkx(), "reliability", method="subsets")
    if "site-packages" not in netopt.__file__:
        sys.exit(f"netopt came from {netopt.__file__}, not from the wheel")
    if not (result.feasible and math.isclose(again.unreliability, result.unreliability)):
        sys.exit(f"{result} does not agree with {again}")
    print(f"NumPy {numpy.__version__}: {result}")


def print_seeded_results() -> None:
    """Every platform must print the same. The count of evaluations shows any change of course."""
    import netopt

    def search(name: str, problem: netopt.Problem, method: str = "memetic") -> None:
        found = netopt.optimize(problem, method=method, seed=1, generations=3)
        figures = found.cost, found.unreliability, found.history[-1].evaluations
        print(name, method, zlib.crc32(found.levels.tobytes()), *figures)

    for name in ("source-sink", "europe", "castile", "district"):
        search(name, netopt.load_example(name))
    ten = netopt.load_example("ten-node")
    for method in ("memetic", "ga", "greedy", "branch-and-bound"):
        search("ten-node", ten, method)
        search("a budget", ten.replace(min_reliability=None, budget=6000), method)
    print([result.cost for result in netopt.pareto(ten, points=3, seed=1, generations=1)])
    torus = [(n, (n + step) % 64) for n in range(64) for step in (1, 8)]
    print(netopt.reliability(torus[:100], 0.9).unreliability)
    print(netopt.reliability(torus, 0.99, method="bounds", rel_error=0.01).unreliability)
    for method, p in (("monte-carlo", 0.8), ("rare-event", 0.999)):
        print(netopt.reliability(torus, p, method=method, samples=20_000, seed=1).unreliability)


if __name__ == "__main__":
    checks = {"contents": check_contents, "design": check_design, "seeds": print_seeded_results}
    checks[sys.argv[1]](*sys.argv[2:])
