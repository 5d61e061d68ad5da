"""The size of the HTML page, and how soon it opens."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

import netopt
from bench.districts import FIBRE, write_district
from bench.measure import Rows, best_seconds, duration, print_table, timed


def _opening_seconds(page: Path, chromium: str) -> float:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page()

        def open_and_paint() -> None:
            tab.goto(page.as_uri())
            tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")

        return best_seconds(open_and_paint)


def pages() -> None:
    chromium = shutil.which("chromium")

    def rows(folder: Path) -> Rows:
        sites, routes = write_district(folder, 120, 58_000, 1000)
        problem = netopt.load_problem(
            sites, routes=routes, link_types=[FIBRE], min_mean_reliability=0.99999
        )
        values = {
            "a design": netopt.optimize(problem, seed=1, time_limit=3),
            "a front": netopt.pareto(problem, seed=1, time_limit=20),
        }
        for name, value in values.items():
            page = folder / "plan.html"
            _, seconds = timed(partial(netopt.save, value, page))
            yield (
                name + (f" of {len(value)}" if isinstance(value, list) else ""),
                duration(seconds),
                f"{page.stat().st_size / 1e6:.1f} MB",
                duration(_opening_seconds(page, chromium)) if chromium else "no Chromium",
            )

    with tempfile.TemporaryDirectory() as folder:
        header = ("", "written in", "size", "opens in")
        print_table("The page, for 1,000 sites along generated roads", header, rows(Path(folder)))
