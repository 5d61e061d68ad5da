import numpy as np
import pytest
from shapes import FIBRE_TYPES

import netopt


def lengths(write, text):
    path = write(f"NAME : made up\nTYPE: TSP\n{text}\nEOF\n", "cities.tsp")
    return netopt.load_problem(path, link_types=FIBRE_TYPES, min_reliability=0.9).lengths.tolist()


@pytest.mark.parametrize(
    ("metric", "points", "expected"),
    [
        ("EUC_2D", "1 0 0\n2 1.5 2\n3 1 1", [3, 1, 1]),
        ("CEIL_2D", "1 0 0\n2 3 4\n3 1 1", [5, 2, 4]),
        ("ATT", "1 0 0\n2 30 10\n3 10 0", [10, 4, 8]),
        # A degree is 111.32 km on TSPLIB's globe, and 0.30 is half of one.
        ("GEO", "1 0 0\n2 0.30 0\n3 -1.30 0", [56, 167, 223]),
    ],
)
def test_tsplib_rounds_as_its_specification_says(write, metric, points, expected):
    text = f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{points}"
    assert lengths(write, text) == expected
    with pytest.raises(netopt.InputError, match="needs 12 finite numbers, and has 9"):
        lengths(write, text.replace(": 3", ": 4"))


@pytest.mark.parametrize("half", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "_DIAG"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_tsplib_matrices(write, half, diagonal, order):
    matrix = np.array([[0, 0, 2, 3], [0, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(4) for b in range(4)]
    kept = [(a, b) for a, b in cells if (diagonal if a == b else (a < b) == (half == "UPPER"))]
    for shape, listed in ((f"{half}{diagonal}_{order}", kept), ("FULL_MATRIX", cells)):
        text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {shape}\n"
        text += "EDGE_WEIGHT_SECTION\n" + " ".join(str(matrix[cell]) for cell in listed)
        assert lengths(write, text) == [0, 2, 3, 4, 5, 6]
