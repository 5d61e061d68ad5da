"""What a page says at its top and at its foot, which needs no browser."""

import hashlib
import html
import re
import shlex
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapes import grid, scattered

import netopt
from netopt.cli import main
from netopt.model.frozen import replaced
from netopt.report.requirements import MET, requirements_of
from netopt.report.study import study_design
from netopt.testing import brute_force_feasible, designs, networks, problems


def words_of(path):
    markup = re.sub(r"(?s)<(script|style).*?</\1>", "", path.read_text("utf-8"))
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


@pytest.fixture
def words(tmp_path):
    def words(value):
        netopt.save(value, tmp_path / "plan.html")
        return words_of(tmp_path / "plan.html")

    return words


def test_a_heuristic_design_is_not_called_the_cheapest(words):
    problem = netopt.load_example("five-node")
    found = words(netopt.optimize(problem, seed=7))
    assert "meets every requirement. Cost 3,754 8 links" in found
    assert "99% of the time (3.65 days down a year at most). 99.0523% met" in found
    assert "is not proved that no design costs less" in found
    assert f"Seed 7 Version netopt {netopt.__version__}" in found
    proved = words(netopt.optimize(problem, method="branch-and-bound"))
    assert "It is proved that no design costs less" in proved


def test_each_requirement_has_its_own_verdict(words):
    links = [("hub", "a"), ("a", "b")]
    goals = {"min_site_reliability": 0.85, "max_degree": 2, "no_single_failure": True}
    found = words(
        netopt.optimize(netopt.Problem(links, [(0.9, 1)], 0.8, lengths=1, sources=["hub"], **goals))
    )
    assert "No design can meet the requirements" in found
    for verdict in ("81% met", "1 of 2 sites not met", "at least one does not met", "none has met"):
        assert verdict in found


@settings(max_examples=40)
@given(st.data())
def test_the_verdicts_agree_with_enumeration(data):
    problem = data.draw(problems(max_sites=4, max_links=5, planning=True))
    levels = np.asarray(data.draw(designs(problem)), np.uint8)
    figures = {key: own[0] for key, own in netopt.evaluate(problem, [levels])._asdict().items()}
    up, down = figures["reliability"], figures["unreliability"]
    ends = {"low": up, "high": up, "unreliability_low": down, "unreliability_high": down}
    result = replaced(
        netopt.optimize(problem, generations=0, seed=0),
        levels=levels,
        status="not-found",
        cost=figures["cost"],
        reliability=up,
        unreliability=down,
        **ends,
    )
    verdicts = {own.verdict for own in requirements_of(study_design(result))}
    if brute_force_feasible(problem, levels):
        assert verdicts <= {MET}
    elif verdicts:
        assert verdicts != {MET}


@settings(max_examples=25)
@given(networks(failing_nodes=True, sources=True, max_risks=2))
def test_any_network_has_a_page(tmp_path_factory, network):
    netopt.save(network, path := tmp_path_factory.mktemp("page") / "page.html")
    assert not re.search(r"\b(nan|inf|None)\b", words_of(path))


@pytest.mark.parametrize(
    ("method", "said"),
    [("monte-carlo", "is an estimate from samples"), ("bounds", "is bounded: it is certain")],
)
def test_an_inexact_figure_says_so(words, method, said):
    sites = netopt.site_reliability(
        grid(12), 0.99, sources=[0], method=method, rel_error=0.2, seed=5
    )
    found = words(sites)
    assert f"The average downtime of all sites {said}" in found
    assert "average site about " in found


@pytest.mark.skipif(sys.platform == "win32", reason="splits the command as a POSIX shell does")
@pytest.mark.parametrize("command", ["design", "pareto --points 2 --generations 1"])
def test_the_command_on_the_page_repeats_it(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (sites := tmp_path / "my sites.csv").write_text(
        "name,x,y,remark\na,0,0,\nb,3,0,\nc,3,4,\nd,0,4,?\n"
    )
    flags = ["--link-type", "0.99:1", "--min-reliability", "0.99", "-o", "plan.html"]
    assert main([*command.split(), sites.name, *flags]) == 0
    first = words_of(tmp_path / "plan.html")
    assert hashlib.sha256(sites.read_bytes()).hexdigest()[:16] in first
    assert "not used: 'remark'" in first
    assert main(shlex.split(re.search("To repeat it netopt (.*) Notes on", first)[1])) == 0
    assert words_of(tmp_path / "plan.html") == first


def test_a_network_from_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text("from,to,km\nhub,a,100\na,b,100\n")
    rates = ["--unit-failure-rate", "0.01", "--repair-hours", "1"]
    assert main(["reliability", "links.csv", "--sources", "hub", *rates, "-o", "now.html"]) == 0
    found = words_of(tmp_path / "now.html")
    assert "average site 90 minutes" in found
    assert "worst site 120 minutes b" in found
    assert "Failures a year: 1. Hours to repair: 1." in found


def test_a_list_must_be_a_front(tmp_path):
    strangers = [netopt.optimize(scattered(sites), generations=0) for sites in (4, 5)]
    for designs_, cause in ((strangers, "same sites"), ([], "no design"), ([1], "save takes")):
        with pytest.raises(netopt.InputError, match=cause):
            netopt.save(designs_, tmp_path / "front.html")
    assert not list(tmp_path.iterdir())


def test_a_front_shows_nothing_of_how_it_was_searched_for(words):
    problem = netopt.load_example("five-node")
    found = words(netopt.pareto(problem, points=3, seed=1, generations=1, time_limit=600))
    assert "No site is left unconnected. none is met" in found
    assert not re.search(r"e-\d\d|time_limit|given designs", found)


def test_links_with_and_without_rates_are_both_among_the_assumptions(words):
    network = netopt.Network([(0, 1), (1, 2)], p=[1, 0.9], failure_rate=[2, 0], repair_hours=5)
    assert "Hours to repair: 5. Those without a rate work 90% of the time." in words(network)


@pytest.mark.parametrize(
    ("flags", "of_sites", "note"),
    [
        ("--method monte-carlo --samples 5000", "monte-carlo", ""),
        ("--method frontier", "frontier", ""),
        ("--method rare-event", "elimination", "so the page's are by auto"),
    ],
)
def test_the_sites_on_a_page_follow_the_method(tmp_path, capsys, flags, of_sites, note):
    (links := tmp_path / "links.csv").write_text("from,to,p\nhub,a,0.9\na,b,0.9\nb,hub,0.9\n")
    page = tmp_path / "now.html"
    assert (
        main(["reliability", str(links), "--sources", "hub", *flags.split(), "-o", str(page)]) == 0
    )
    assert f"; for the sites, {of_sites}" in words_of(page)
    told = capsys.readouterr().err
    assert note in told if note else "by auto" not in told
