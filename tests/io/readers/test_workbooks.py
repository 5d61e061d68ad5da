import io
import zipfile

import pytest
from writers import saved, workbook

import netopt

SITES = [["name", "x", "y", "reliability"], ["A", 0, 0, 0.9], ["B", 3, 4, 0.8], ["C", 6, 0, 0.7]]
LINKS = [["from", "to", "p"], ["A", "B", 0.99], ["B", "C", 0.98]]


def design(path, **keywords):
    return netopt.load_problem(path, link_types=["0.9:1"], min_reliability=0.1, **keywords)


def edited(book, old, new, part="xl/worksheets/sheet1.xml"):
    with (
        zipfile.ZipFile(io.BytesIO(saved(book))) as source,
        zipfile.ZipFile(out := io.BytesIO(), "w") as copy,
    ):
        for name in source.namelist():
            content = source.read(name).decode()
            assert name != part or old in content
            copy.writestr(name, content.replace(old, new) if name == part else content)
    return out.getvalue()


@pytest.mark.parametrize(
    ("heading", "value", "shape"),
    [
        ("Unavailability (%)", 0.01, "0.0%"),
        ("Unavailability (%)", 1, "General"),
        ("Unavailability", 1, '0.0"%"'),
        ("Availability (%)", 0.99, "0%"),
        ("Availability (%)", 99, "0.0"),
    ],
)
def test_per_cent_is_read_as_it_is_shown(write, heading, value, shape):
    book = workbook(links=[["from", "to", heading], ["A", "B", value]])
    book["links"]["C2"].number_format = shape
    assert netopt.load_network(write(saved(book))).p.tolist() == [0.99]


@pytest.mark.parametrize(
    ("value", "message"),
    [("=1-0.1", "never calculated"), ("#N/A", "error #N/A"), ("#REF!", "#REF!")],
)
@pytest.mark.parametrize("cell", ["A3", "D3"])
def test_a_cell_without_a_value_is_refused(write, cell, value, message):
    book = workbook(sites=SITES, links=LINKS)
    book["sites"][cell] = value
    with pytest.raises(netopt.InputError, match=f"sheet 'sites': row 3: .*{message}"):
        netopt.load_network(write(saved(book)))


def test_a_formula_counts_if_it_was_calculated_and_is_harmless_if_unused(write):
    book = workbook(links=[["from", "to", "p", "check"], ["A", "B", "=1-0.1", "#REF!"]])
    assert netopt.load_network(write(edited(book, "<v />", "<v>0.9</v>"))).p.tolist() == [0.9]
    with pytest.raises(netopt.InputError, match="never calculated"):
        netopt.load_network(write(edited(book, "<v />", "<v>0</v>")))


def test_a_merged_cell_counts_in_every_row(write):
    book = workbook(sites=SITES, links=[["The plan"], *LINKS])
    book["sites"].merge_cells("D2:D3")
    book["links"].merge_cells("A1:C1")
    book["links"].merge_cells("A3:A4")
    network = netopt.load_network(write(saved(book)))
    assert (network.node_p.tolist(), network.links) == ([0.9, 0.9, 0.7], (("A", "B"), ("A", "C")))


def test_a_hidden_sheet_is_asked_about_or_noted(write):
    book = workbook(sites=SITES, links=LINKS)
    book["links"].sheet_state = "hidden"
    with pytest.raises(netopt.InputError, match=r"'links' is hidden.*--part"):
        design(path := write(saved(book)))
    assert [len(design(path, part=part).links) for part in ("sites", ["sites", 2])] == [3, 2]
    book.copy_worksheet(book["links"]).sheet_state = "visible"
    assert "hidden sheet 'links'" in design(write(saved(book))).network.notes[0]


def test_a_sheet_of_links_is_never_passed_over(write):
    path = write(saved(workbook(sites=SITES, Tabelle2=[["Von", "Nach", "Guete"], *LINKS[1:]])))
    with pytest.raises(netopt.InputError, match=r"'Tabelle2' seems to hold the links.*--column"):
        design(path)
    assert len(design(path, column=["source=Von", "target=Nach"]).links) == 2
    assert len(design(write(saved(workbook(sites=SITES, other=LINKS[1:])))).links) == 2
    with pytest.raises(netopt.InputError, match="both hold links; --part"):
        design(write(saved(workbook(sites=SITES, old=LINKS, new=LINKS))))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<row r="3"', '<row r="4000000000"', "claims row 4,000,000,000"),
        ('<row r="3">', '<row r="3">' + "<c/>" * 20_000, "more cells"),
        ('<row r="3"><c r="A3"', '<row r="999999"><c r="XFD999999"', "spans more"),
    ],
    ids=["far row", "huge row", "far corner"],
)
def test_a_small_workbook_cannot_claim_a_huge_sheet(write, old, new, message):
    with pytest.raises(netopt.LimitError, match=message):
        netopt.load_network(write(edited(workbook(links=LINKS), old, new)))


def test_strict_open_xml_is_refused_by_name(write):
    usual = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    strict = "http://purl.oclc.org/ooxml/spreadsheetml/main"
    with pytest.raises(netopt.InputError, match="Strict Open XML"):
        netopt.load_network(write(edited(workbook(links=LINKS), usual, strict, "xl/workbook.xml")))


def test_an_escaped_line_end_is_no_part_of_a_name(write):
    rows = [["from_x000D_\n", "to"], ["Old_x000D_\nMill", "B_x000D_"], ["B", "Old Mill"]]
    assert netopt.load_network(write(saved(workbook(links=rows)))).nodes == ("Old Mill", "B")
