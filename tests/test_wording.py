import pytest

from netopt import wording


@pytest.mark.parametrize(
    ("unreliability", "floor", "text"),
    [
        (0.028, None, "0.972000"),
        (1.234e-12, None, "0.999999999998766"),
        (1e-40, None, "1 - 1e-40"),
        (0.05 - 3e-9, 0.95, "0.9500000030"),
        (0.05 + 3e-9, 0.95, "0.9499999970"),
        (0, None, "1"),
    ],
)
def test_a_reliability_is_told_from_one_and_from_the_floor(unreliability, floor, text):
    assert wording.chance(1 - unreliability, unreliability, floor) == text


def test_intervals_and_nines_round_to_the_safe_side():
    assert wording.interval(0.010049, 0.012051) == "0.9879 to 0.9900"
    assert (wording.nines(0.001001), wording.nines(1 - 0.999)) == ("2.99", "3.00")


def test_five_nines_are_about_five_minutes():
    assert wording.downtime(1e-5) == "5.26 minutes"


def test_a_tiny_interval_keeps_its_digits():
    assert wording.small_interval(1.4389e-30, 1.4511e-30) == "1.43e-30 to 1.46e-30"


def test_a_promised_share_is_rounded_up():
    shares = [wording.percent_up(share) for share in (0.03401, 0.01, 0.000012, 2.341)]
    assert shares == ["3.5%", "1%", "0.0012%", "240%"]
