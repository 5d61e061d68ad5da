import io
import warnings
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from shapes import close, complete, grid, scattered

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


def test_the_map_of_sites_marks_the_bridge_and_lays_out_a_large_grid():
    links = [*grid(25), (0, 625)]
    ax = netopt.plot.sites(netopt.site_reliability(links, 0.999, sources=[312]), top=3)
    by_title = {text.get_text() for text in ax.get_legend().get_texts()}
    assert by_title == {"link", "in a likely cut", "single point of failure", "source"}
    every, _, bridges = (
        lines.get_segments() for lines in ax.collections if hasattr(lines, "get_segments")
    )
    assert (len(every), len(bridges)) == (len(links), 1)
    lengths = [np.hypot(*(a - b)) for a, b in every]
    assert max(lengths) < 2.5 * np.median(lengths) < np.ptp(np.concatenate(every)) / 5
    assert ax.texts[0].get_text() == "625"


def test_every_bar_of_a_wide_ranking_shows():
    ax = netopt.plot.importance([*complete(4), (3, 4)], 0.999, node_p={0: 0.9999})
    ax.figure.draw_without_rendering()
    starts, ends = (
        ax.bbox.x0,
        [ax.transData.transform((bar.get_width(), 0))[0] for bar in ax.patches],
    )
    assert len(ends) == 8
    assert min(ends) - starts > 0.05 * ax.bbox.width
    assert "site 0" in [label.get_text() for label in ax.get_yticklabels()]


def test_letters_that_the_font_lacks_get_another_font_or_a_note():
    # Matplotlib ships a font that has the first. Hardly any font has the second.
    known, unknown = "\u210a", "\U00030000"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        netopt.plot.importance([(known, "b")], 0.9).figure.draw_without_rendering()
        with pytest.warns(RuntimeWarning, match="no font that Matplotlib knows"):
            ax = netopt.plot.importance([(unknown, "b")], 0.9)
        ax.figure.draw_without_rendering()
    assert ax.get_yticklabels()[0].get_text() == "<30000> - b"
