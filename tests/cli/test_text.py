"""Users' text stays text, on a terminal and in a spreadsheet."""

import csv
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netopt
from netopt.cli import main
from netopt.io.cells.formula_guards import unguarded
from netopt.io.writers.csv_text import to_csv
from netopt.model.checks import shown

PERSIAN, SINHALA = "\u0645\u06cc\u200c\u0631\u0648\u062f", "\u0dc1\u0dca\u200d\u0dbb\u0dd3"


@pytest.mark.parametrize(
    "text", ["Demand [/h]", "[bold]load", "load :smile:", "load \\[x]", "\x9b2J"]
)
def test_a_heading_or_a_name_is_printed_as_it_is(text, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text(f"from,to,p\nHub,{text},0.9\n", "utf-8")
    (tmp_path / "sites.csv").write_text(f"name,{text},hub\nHub,0,yes\n{text},3,no\n", "utf-8")
    command = "reliability links.csv --sites sites.csv --per-site --cuts --column weight=2"
    assert main(command.split()) == 0
    printed = capsys.readouterr().out
    assert printed.count(text.replace("\x9b", "\\x9b")) == 4
    with pytest.raises(SystemExit):
        main([*command.split(), text])
    assert "\x9b" not in printed + capsys.readouterr().err


@pytest.mark.parametrize("suffix", ["csv", "graphml"])
def test_names_come_back_as_they_were_spelt(suffix, tmp_path):
    names = [
        PERSIAN,
        SINHALA,
        "\u200fa\xadb",
        "x;=2+2;",
        "y;'=1",
        "'-",
        *(f"{n};@" for n in range(9)),
    ]
    problem = netopt.Problem(
        [(names[3], n) for n in names if n != names[3]], [(1, 1)], 1, lengths=1
    )
    netopt.save(netopt.optimize(problem, seed=1), tmp_path / f"design.{suffix}")
    assert sorted(netopt.load_network(tmp_path / f"design.{suffix}").nodes) == sorted(names)
    assert (shown(PERSIAN), shown("\\u200c")) == (f"'{PERSIAN}'", repr("\\u200c"))


@given(st.lists(st.text("=+-@;,'\" a\t", max_size=6), min_size=2, max_size=3))
def test_no_cell_is_a_formula_whichever_mark_parts_the_cells(cells):
    text = to_csv(["a", *cells], [["b", *cells], ["c", tuple(cells)]]).decode("utf-8-sig")
    for delimiter in ",;\t":
        found = [cell for row in csv.reader(text.splitlines(), delimiter=delimiter) for cell in row]
        assert not [cell for cell in found if re.match(r"\s*[=+\-@]", cell)]
    row = next(csv.reader(text.splitlines()))
    assert list(map(unguarded, row[1:])) == [cell.replace("\t", "\\t") for cell in cells]
