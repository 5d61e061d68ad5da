"""The compiled loops over a table's cells, against `float` and a dictionary."""

import random

import pytest

from netopt._core.cells import NameCache, floats_in


def test_numbers_are_those_of_float_to_the_last_bit():
    rng = random.Random(1)
    cells = ["1.", ".5", "007", "1e400", "-0", "+2.5E-320", "999999999999999", "9007199254740993"]
    cells += [
        f"{rng.random() * 10 ** rng.randint(-3, 12):.{rng.randint(0, 18)}f}" for _ in range(9999)
    ]
    assert floats_in("\0".join(cells).encode()).tolist() == [float(cell) for cell in cells]


@pytest.mark.parametrize("cell", ["", ".", "1.2.3", "1e", "--1", "1-2"])
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(ValueError, match="float"):
        floats_in(f"1\0{cell}\x002".encode())


@pytest.mark.parametrize("room", [0, 3, 1000])
def test_names_keep_their_numbers_whatever_the_room(room):
    rng = random.Random(room)
    names = ["".join(rng.choices("aZ\u00fc\u6771\udc80", k=rng.randint(0, 3))) for _ in range(2000)]
    numbers = {}
    cache = NameCache(lambda name: numbers.setdefault(name, len(numbers)), room)
    found = cache.pairs("\0".join(names[::2]), "\0".join(names[1::2]))
    assert list(numbers) == list(dict.fromkeys(names))
    assert found.ravel().tolist() == [numbers[name] for name in names]
