import io
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from shapes import close, scattered

import netopt


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_design_has_every_link_at_its_place_and_types_apart(ax):
    result = netopt.optimize(scattered(10), generations=1, seed=1)
    assert netopt.plot.design(result, ax) is ax
    lines = [collection for collection in ax.collections if hasattr(collection, "get_segments")]
    lengths = [np.hypot(*(end - start)) for group in lines for start, end in group.get_segments()]
    assert sorted(lengths) == close(sorted(link.length for link in result.links))
    assert len({group.get_color().tobytes() for group in lines}) == len(
        {link.level for link in result.links}
    )


def test_a_design_without_coordinates_on_new_axes():
    result = netopt.optimize(netopt.load_example("source-sink"), generations=0, seed=1)
    assert legend_of(netopt.plot.design(result))[-2:] == ["terminal", "relay"]


def test_names_are_neither_mathematics_nor_markup(ax):
    names = ["$\\frac{$", "<script>", "a\x01b"]
    problem = scattered(3, [netopt.LinkType(0.9, 1, name="_$x^$")], 0.9, nodes=names, name="$^$")
    result = netopt.optimize(problem, generations=0, seed=1)
    netopt.plot.design(result, ax)
    netopt.plot.importance(result, ax=ax.figure.add_subplot())
    ax.figure.savefig(picture := io.BytesIO(), format="svg")
    assert not ElementTree.fromstring(picture.getvalue()).findall(".//{*}script")
    assert legend_of(ax) == ["_$x^$ (0.9): 3"]


def test_convergence_averages_each_method(ax):
    runs = [
        netopt.optimize(scattered(6), method=m, generations=5, seed=s)
        for m in ("ga", "greedy")
        for s in (1, 2)
    ]
    netopt.plot.convergence(runs, ax, x="generation")
    assert legend_of(ax) == ["ga, mean of 2 runs", "greedy, mean of 2 runs"]
    assert ax.lines[0].get_ydata() == close(
        np.mean([[g.cost for g in run.history] for run in runs[:2]], axis=0)
    )


def test_convergence_of_a_run_that_found_nothing(ax):
    netopt.plot.convergence({"too high": netopt.optimize(scattered(3, floor=0.9999))}, ax)
    ax.figure.savefig(io.BytesIO())
    assert legend_of(ax) == ["too high: 1 of 1 found no design"]


def test_a_front_is_drawn_in_nines_and_has_a_place_for_certainty(ax):
    problem = netopt.Problem([(0, 1)], [(0.9, 1), (0.99, 2), (1, 3)], 0.9999, lengths=1)
    netopt.plot.pareto(netopt.pareto(problem, seed=1), ax)
    assert ax.collections[0].get_offsets()[:2].ravel().tolist() == pytest.approx([1, 1, 2, 2])
    assert ax.get_yticklabels()[-1].get_text() == "1"


def test_importance_shows_the_greatest_gain_first(ax):
    netopt.plot.importance([("a", "b"), ("b", "c")], [0.9, 0.5], ax)
    assert [bar.get_width() for bar in ax.patches] == close([0.45, 0.05])
    assert ax.get_yticklabels()[0].get_text() == "b - c"
