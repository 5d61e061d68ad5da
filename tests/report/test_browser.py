"""The page in Chromium. `.ci/run` sets NETOPT_NEEDS_BROWSER, so that it is not skipped there."""

import os
import re
import shutil

import networkx as nx
import pytest
from shapes import scattered

import netopt
from netopt.cli import main

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(
    not (CHROMIUM or os.environ.get("NETOPT_NEEDS_BROWSER")), reason="Chromium is not installed"
)
HOSTILE = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "\"'&amp;<!--",
    "{{ 7*7 }}",
]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser, tmp_path):
    """No page may raise an error, show a dialogue, or ask for anything but itself."""
    path, faults, pages = tmp_path / "plan.html", [], []

    def opened(value=None, width=1200):
        if value is not None:
            netopt.save(value, path)
        pages.append(page := browser.new_page(viewport={"width": width, "height": 800}))
        for event in ("pageerror", "console", "dialog"):
            page.on(event, lambda fault: faults.append(fault))
        page.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))
        page.goto(path.as_uri())
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture(scope="module")
def district():
    return netopt.optimize(netopt.load_example("district"), seed=1, generations=0)


def town():
    links = [("hub", "a"), ("a", "b"), ("b", "hub"), ("b", "León"), ("León", "d")]
    duct = netopt.Risk(0.001, links=[0, 2], name="gate")
    weights = {"a": 10, "b": 20, "León": 300, "d": 4000}
    return netopt.Network(
        links, p=0.999, sources=["hub"], risks=[duct], weights=weights, weight_name="customers"
    )


def column(page, table, at=1):
    return page.locator(f"table[aria-label='{table}'] tbody td:nth-child({at})").all_inner_texts()


def choose(page, table, name):
    page.get_by_role("table", name=table, exact=True).get_by_role(
        "button", name=name, exact=True
    ).click()
    return page.locator("#choice").inner_text()


def position(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    return [
        *map(
            float,
            re.findall(
                r"[-\d.]+(?:e-\d+)?(?=[,)])", page.locator(".sheet").get_attribute("transform")
            ),
        )
    ]


def test_choosing_a_link_a_site_a_risk_or_a_cut(opened):
    page = opened(town())
    # By hand, in thousandths: the gate loses 4,330 customers, and the spur's links 4,300 and 4,000.
    link = choose(page, "Links", "b \N{EN DASH} León")
    assert "2 sites (customers: 4,300 of 4,330)" in link
    assert "34% of the average downtime" in link
    assert "3 sites (customers: 4,320 of" in choose(page, "Sites", "b")
    assert "4 sites (customers: 4,330 of" in choose(page, "Shared risks", "gate")
    assert "cuts off no site" in choose(page, "Links", "hub \N{EN DASH} a")
    page.get_by_role("button", name="Its shared risk: gate").click()
    assert page.locator("#choice h3").inner_text() == "gate"
    assert "1 site (customers: 10 of" in choose(
        page, "Likeliest cuts", "hub \N{EN DASH} a; a \N{EN DASH} b"
    )


def test_every_link_cuts_off_what_networkx_says(opened, district):
    found = opened(district).evaluate(
        "page.network.links.map((link) => page.network.cutOffBy(link).map((site) => site.title))"
    )
    network = district.to_network()
    graph = nx.MultiGraph()
    graph.add_edges_from((*link, key, {}) for key, link in enumerate(network.links))
    graph.add_edges_from((("root",), source, -1, {}) for source in network.sources)
    assert any(found)
    for key, (link, lost) in enumerate(zip(network.links, found, strict=True)):
        reached = nx.node_connected_component(
            nx.restricted_view(graph, [], [(*link, key)]), ("root",)
        )
        assert {*lost} == {*network.terminals} - reached


def test_without_sources_the_smaller_side_is_cut_off(opened):
    page = opened(netopt.Network([(1, 2), (2, 3), (3, 4), (4, 5), (5, 3)], p=0.9))
    choose(page, "Links", "2 \N{EN DASH} 3")
    assert page.locator("#choice li").all_inner_texts() == ["1", "2"]
    assert "have no coordinates" in page.locator("#map-section").inner_text()


def test_tables_sort_and_filter(opened, district):
    page = opened(town())
    assert column(page, "Sites")[:2] == ["d", "León"]
    heading = page.get_by_role("table", name="Sites").get_by_role("button", name="Customers")
    for expected in (["4,000", "300", "20", "10", "0"], ["0", "10", "20", "300", "4,000"]):
        heading.click()
        assert column(page, "Sites", 3) == expected
    page.get_by_label("Filter the table: Sites").fill("leon")
    assert column(page, "Sites") == ["León"]

    page = opened(district)
    page.get_by_role("button", name="Show all 52").click()
    assert len(column(page, "Sites")) == 52
    km = sum(link.length for link in district.links)
    assert column(page, "Link types", 3) + column(page, "Link types", 5) == [
        f"{km:.2f}",
        f"{district.cost:,.2f}",
    ]


def test_the_map_follows_the_mouse(opened):
    page = opened(netopt.optimize(scattered(5), seed=1))
    (drawn := page.locator("#map")).hover()
    left, top, scale = position(page)
    x, y = page.evaluate("page.map.placeOf(3)")
    drawn.click(position={"x": x, "y": y})
    assert page.locator("#choice h3").inner_text() == "3"
    box = drawn.bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 140, box["y"] + 130)
    page.mouse.up()
    assert position(page) == pytest.approx([left + 40, top + 30, scale])
    assert page.locator("#choice h3").inner_text() == "3"
    page.mouse.wheel(0, -300)
    page.wait_for_function("(before) => page.map.viewport.scale > 2 * before", arg=scale)


def test_the_keyboard_alone_is_enough(opened):
    page = opened(town())
    left, top, scale = position(page)
    for key in ("Tab", "ArrowLeft"):
        page.keyboard.press(key)
    assert position(page) == pytest.approx([left + 60, top, scale])
    page.keyboard.press("+")
    assert position(page)[2] > scale
    for key in ("0", "Enter"):
        page.keyboard.press(key)
    assert position(page) == pytest.approx([left, top, scale])
    assert "If it alone fails" in page.locator("#choice").inner_text()
    page.get_by_role("button", name="León", exact=True).focus()
    page.keyboard.press("Enter")
    assert page.locator("#choice:focus h3").inner_text() == "León"
    page.keyboard.press("Escape")
    assert page.locator("td :focus").inner_text() == "León"


def test_a_point_of_a_front_shows_its_design(opened, tmp_path):
    flags = ["--points", "3", "--seed", "1", "-o", str(tmp_path / "plan.html")]
    assert main(["pareto", "--example", "five-node", *flags]) == 0
    page, front = opened(), netopt.pareto(netopt.load_example("five-node"), points=3, seed=1)
    for at, result in reversed(list(enumerate(front))):
        page.locator(".chart circle").nth(at).click()
        assert page.locator(".headline:visible .value").first.inner_text() == f"{result.cost:,.0f}"
        names = [f"{link.source} \N{EN DASH} {link.target}" for link in result.links]
        assert sorted(column(page, "Links")) == sorted(names)


def test_names_stay_text(opened):
    sites = {name: (at, at % 2) for at, name in enumerate(HOSTILE)}
    risk = netopt.Risk(0.001, nodes=HOSTILE[1:2], name=HOSTILE[0])
    kind = netopt.LinkType(0.99, 1, name=HOSTILE[1])
    problem = netopt.Problem.from_coordinates(
        sites, [kind], 0.9, sources=HOSTILE[:1], risks=[risk], name=HOSTILE[0]
    )
    page = opened(netopt.optimize(problem, seed=1))
    assert page.title() == f"{HOSTILE[0]}: network design"
    assert sorted(column(page, "Sites")) == sorted(HOSTILE)
    assert HOSTILE[1] in choose(page, "Shared risks", HOSTILE[0])
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)


def test_it_fits_a_phone_and_a_sheet_of_paper(opened, district):
    page = opened(district, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.set_viewport_size({"width": 680, "height": 1000})
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") == 680
    assert page.locator("#map").is_visible()
    assert page.locator(".on-screen:visible").count() == 0


@pytest.mark.parametrize(
    "value",
    [
        netopt.Network([], ["alone"]),
        netopt.Network([(0, 0), (0, 1), (2, 3)], p=[0.5, 0, 1], sources=[0], node_p=0.9),
        netopt.optimize(scattered(3, floor=None, budget=0)),
    ],
    ids=["one site", "in pieces", "nothing built"],
)
def test_odd_networks(opened, value):
    page = opened(value)
    for button in page.locator("td button").all():
        button.click()
        assert not re.search("NaN|undefined|null|Infinity", page.locator("main").inner_text())
