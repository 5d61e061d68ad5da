"""The checks of .ci/wheel: `contents WHEEL`, or `design FILE` once the wheel is installed."""

import math
import sys
import zipfile


def check_contents(wheel: str) -> None:
    names = zipfile.ZipFile(wheel).namelist()
    modules = [name.partition(".")[0] for name in names if name.endswith(".so")]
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


if __name__ == "__main__":
    {"contents": check_contents, "design": check_design}[sys.argv[1]](sys.argv[2])
