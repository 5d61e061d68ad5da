import contextlib
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapes import FIBRE_TYPES, close

import netopt

SITES = "name,lat,lon\nKöln,50.94,6.96\nLa Coruña,43.37,-8.4\nZürich,47.375,8.541\n"
LINKS = "source,target,length,reliability\nKöln,Den Haag,1234.5,0.999\nDen Haag,Zürich,7,0.9\n"
MATRIX = ",A,B,C,D\nA,0,1,2,3\nB,1,0,4,5.5\nC,2,4,0,6\nD,3,5.5,6,0\n"


@pytest.fixture
def write(tmp_path):
    def write(content, name="table.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def problem(path, **keywords):
    return netopt.load_problem(
        path, **{"link_types": FIBRE_TYPES, "min_reliability": 0.9} | keywords
    )


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "quoted": each_line(lambda line: '"' + line.replace(",", '" , "') + '"'),
    "padded": each_line(lambda line: " " + line.replace(",", " ,\xa0") + " "),
    "blank rows": each_line(lambda line: line + "\n\n,,"),
    "trailing commas": each_line(lambda line: line + ",,"),
    "title": lambda text: "Backbone plan, second draft\n\n" + text,
    "title in one cell": lambda text: "Backbone plan,,,\n" + text,
    "comment": lambda text: "# from the survey\n" + text + "# end\n",
    "mixed encodings": lambda text: text.encode().replace("ü".encode(), b"\xfc"),
    "row of totals": lambda text: text + "Total,,\n",
    "column of remarks": lambda text: each_line(lambda line: line + ",see notes")(text),
    "decomposed accents": lambda text: text.replace("ö", "o\u0308"),
    "workbook": lambda text: workbook(
        one=[["Title"], [], *(line.split(",") for line in text.splitlines())]
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("clean", [SITES, LINKS, MATRIX], ids=["sites", "links", "matrix"])
def test_files_as_people_save_them(write, clean, form):
    expected = problem(write(clean))
    assert problem(write(FORMS[form](clean))) == expected


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Distance (km),Availability\nKöln,Den Haag,1234.5,99.9%\nDen Haag,Zürich,7,90 %",
        "NODE A;Node B;length_km;Availability [%]\n"
        "Köln;Den Haag;1.234,5;99,9\nDen Haag;Zürich;7;90",
        'id,u,v,note,length,p\n1,Köln,Den Haag,"a, b","1,234.5",0.999\n2,Den Haag,Zürich,,7 km,.9',
        "src|dst|len|uptime (%)\n||km|%\n"
        "Köln|Den Haag|1 234.5|0.999\nDen Haag|Zürich|7|9e-1\nTotal||1241.5|",
    ],
)
def test_spellings_of_a_table_of_links(write, text):
    network = netopt.load_network(write(text))
    assert network.links == (("Köln", "Den Haag"), ("Den Haag", "Zürich"))
    assert network.p.tolist() == [0.999, 0.9]
    assert network.link_attributes["length"] == (1234.5, 7)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a b\nb c\na c\n", 0.972),
        ("u v\nv w\nu w\n", 0.972),
        ("source target\n1 2\n2 3\n1 3\n", 0.972),
        ("# triangle\n0 1 {}\n1 2 {}\n0 2 {}\n", 0.972),
        ("a,b,0.5\nb,c,0.5\na,c,0.5\n", 0.5),
        ("1 2 0,5\n2 3 0,5\n1 3 0,5\n", 0.5),
        ("0 1 0.5\n1 2 0.5\n2 0 0.5\n", 0.5),
        ("0 1 1\n1 0 1\n2 1 0\n", 0),
        ('"New York"\tb  50%  # leased\nb c 1\n', 0.5),
        ("u,v\n1,2\n2,3\n1,3\n", 0.972),
        ("u v p\na b 0.5\n", 0.5),
        ("New York,Los Angeles\nLos Angeles,San Jose\n", 0.81),
    ],
)
def test_plain_lists(write, text, value):
    network = netopt.load_network(write(text, "links.txt"))
    assert netopt.reliability(network, 0.9 if network.p is None else None).value == close(value)


@pytest.mark.parametrize(
    "text",
    [
        "km,A,B,C,D\nA,-,1,2,3\nB,,-,4,5.5\nC,,,-,6\nD,,,,-\n",
        ",A,B,C,D\nA,0,1,2,3\nB,0,0,4,5.5\nC,0,0,0,6\nD,0,0,0,0\n",
        ",A,B,C,D\nB,1\nC,2,4\nD,3,5.5,6\n",
        ",B,C,D\nA,1,2,3\nB,,4,5.5\nC,,,6\n",
        ",A,B,C\nB,1\nC,2,4\nD,3,5.5,6\n",
        ",A,B,C,D\nD,3,5.5,6,0\nB,1,0,4,5.5\nC,2,4,0,6\nA,0,1,2,3\n",
        "A,B,C,D\n0,1,2,3\n1,0,4,5.5\n2,4,0,6\n3,5.5,6,0\n",
        "A,0\nB,1,0\nC,2,4,0\nD,3,5.5,6,0\n",
        ",1,2,3,4\n1,0,1,2,3\n2,1,0,4,5.5\n3,2,4,0,6\n4,3,5.5,6,0\n",
        "0 1 2 3\n1 0 4 5.5\n2 4 0 6\n3 5.5 6 0\n",
        "0 1 2 3\n0 4 5.5\n0 6\n0\n",
        "1\n2 4\n3 5.5 6\n",
        "1 2 3\n4 5.5\n6\n",
    ],
)
def test_forms_of_matrix(write, text):
    assert problem(write(text)).lengths.tolist() == [1, 2, 3, 4, 5.5, 6]


def test_a_blank_pair_of_a_matrix_is_no_candidate(write):
    assert problem(write(",A,B,C\nA,0,1,\nB,1,0,2\nC,,2,0\n")).links == (("A", "B"), ("B", "C"))


def test_sites_with_columns_that_could_be_the_ends_of_links(write):
    assert problem(write("name,x,y,start,end\nA,0,0,May,June\nB,3,4,May,July\n")).nodes == (
        "A",
        "B",
    )


def test_sites_with_roles_and_degrees_as_typed(write):
    text = "Site;Latitude;Longitude;Terminal;Availability\n"
    text += "A;52°30'N;1,5° W;yes;\nB;-1;2;x;99%\nC;0;0;;1\n"
    network = problem(write(text)).network
    assert network.coordinates.tolist() == [[-1.5, 52.5], [2, -1], [0, 0]]
    assert (network.terminals, network.node_p.tolist()) == (("A", "B"), [1, 0.99, 1])


def test_sites_links_and_types_from_three_files_or_one_workbook(write):
    sheets = {
        "sites": [["id", "name", "x", "y"], [1, "A", 0, 0], [2, "B", 3, 4], [3, "C", 3, 0.125]],
        "links": [["from", "to", "existing"], ["a", "B", "old"], [2, 3, ""]],
        "types": [["Type", "Availability", "Cost per km"], ["old", 0.9, 1], ["new", "99%", 2.125]],
    }
    files = [
        write("\n".join(",".join(map(str, r)) for r in rows), name) for name, rows in sheets.items()
    ]
    apart = netopt.load_problem(
        files[0], links=files[1], link_types=files[2], min_reliability="90%"
    )
    assert (apart.lengths.tolist(), apart.existing.tolist()) == ([5, 3.875], [1, 0])
    assert apart.link_types[1] == netopt.LinkType(0.99, 2.125, name="new")
    book = write(workbook(notes=[["About", "this"], ["made", "up"]], **sheets), "sites.xlsx")
    assert netopt.load_problem(book, min_reliability=0.9) == apart


def test_links_with_their_own_prices_need_no_types(write):
    offers = write("from,to,cost,reliability\nA,B,10,0.9\nA,B,25,0.99\nA,B,11,0.9\n")
    assert netopt.optimize(netopt.load_problem(offers, min_reliability=0.99), seed=1).cost == 21


@pytest.mark.parametrize(
    ("text", "links", "note"),
    [
        ("from,to\nA,B\nB,A\n", 2, "1 row(s) repeat"),
        ("von,nach\nA,B\nB,C\n", 3, "row 1 was read as a link"),
        ("from,to\n#1,B\n#B,C\n", 1, "row(s) 3 begin with #"),
    ],
)
def test_doubtful_rows_get_a_note(write, text, links, note):
    network = netopt.load_network(write(text))
    assert len(network.links) == links
    assert [given.startswith(note) for given in network.notes] == [True]


def test_a_code_page_is_noted_and_can_be_given(write):
    path = write("name,x,y\nŁódź,0,0\nGdańsk,1,1\n".encode("cp1250"))
    assert "Windows-1252" in problem(path).network.notes[0]
    assert problem(path, encoding="cp1250").nodes == ("Łódź", "Gdańsk")


def test_an_ambiguous_number_asks_for_the_decimal_mark(write):
    path = write("from;to;length\nA;B;1.234\nB;C;56\n")
    with pytest.raises(netopt.InputError, match=r"table.csv: row 2: length 1.234 could mean 1234"):
        problem(path)
    assert problem(path, decimal=",").lengths[0] == 1234
    assert problem(path, decimal=".").lengths[0] == 1.234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,p\nA,B,99.9\n", r"row 2: .*99\.9%"),
        ("from,to,p\nA,B,nan\n", "row 2: reliability must be a number"),
        ("from,to,p\nA,B,0.9\nB,C,\n", "row 3: the link has no reliability"),
        ("from,to,p\nA,B,0,9\n", "row 2 has 4 cells"),
        ("from,to,length\n\nA,B,-4\n", "row 3: length must not be negative"),
        ("from,to,length\nA,,4\n", "row 2: the link has no target"),
        ('from,to\n"A,B\nB,C\n', "row 2: a quotation"),
        ("from,to,length,Length\nA,B,1,2\n", "two columns"),
        ("from,to\n", "no rows"),
        ("name,x,y\nA,1,2\nB,1,3\na,2,2\n", "row 4: duplicate site 'a', as in row 2"),
        ("name,x,y\nA,1,2\nB,1,\n", "row 3: site 'B' has no y"),
        ("name,x,y\nA,1,2\nB,,\n", "these sites have none: 'B'"),
        ("name,lat,lon\nA,120,2\n", "row 2: lat 120 is not in degrees"),
        ("name,north,south\nA,1,2\n", "row 1: no table starts"),
        (",A,B,C\nA,0,1,2\nB,1,0,4\nC,2,5,0\n", "row 4: the matrix is not symmetric: 'B' to 'C'"),
        (",A,B,C\nA,0,1,2\nB,1,0,-4\nC,2,-4,0\n", "row 3: a distance must not be negative"),
        (",A,B,C\nA,0,NaN,2\nB,1,0,4\nC,2,4,0\n", "row 2: a distance must be a number"),
        ("name,lat,lon\nA,NaN,2\n", "row 2: lat must be a number, not 'NaN'"),
        ("a b 0.9\nb c\n", "row 2 has 2 cells"),
        ("", "empty"),
        ("# nothing\n", "nothing but comments"),
        ("<!DOCTYPE html><html>404</html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0 old", "save it as xlsx"),
    ],
)
def test_errors_name_the_file_the_row_and_the_cause(write, content, message):
    with pytest.raises(netopt.InputError, match=f"table.csv: .*{message}"):
        problem(write(content))


def test_unknown_names_suggest_the_nearest(write):
    with pytest.raises(netopt.InputError, match="did you mean 'Zürich'"):
        problem(write(SITES), terminals=["Köln", "Zurich"])
    with pytest.raises(netopt.InputError, match=r"links: row 2: unknown site 'Koln'; did you mean"):
        problem(write(SITES), links=write("from,to\nKoln,Zürich\n", "links"))


def test_limits(write):
    with pytest.raises(netopt.LimitError, match="1,001 sites"):
        problem(write("name,x,y\n" + "".join(f"s{n},{n},0\n" for n in range(1001))))
    with write("").open("wb") as file:
        file.truncate(257 * 2**20)
    with pytest.raises(netopt.LimitError, match="256 MB"):
        netopt.load_network(file.name)


def test_a_workbook_with_entities_is_refused(write):
    buffer = io.BytesIO(workbook(one=[["from", "to"], ["A", "B"]]))
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.writestr("xl/more.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
    with pytest.raises(netopt.InputError, match="entities"):
        netopt.load_network(write(buffer.getvalue()))


CELLS = st.sampled_from(
    [
        *"AB0123-#'\"x ",
        "",
        "0.5",
        "1,5",
        "99%",
        "1e999",
        "°",
        "inf",
        "total",
        *["name", "x", "y", "lat", "lon", "from", "to", "p", "q"],
        *["cost", "length", "terminal", "existing", "id"],
    ]
)


@given(st.lists(st.lists(CELLS, max_size=5), max_size=5), st.sampled_from(",;\t "))
def test_any_table_is_read_or_refused_cleanly(tmp_path_factory, rows, delimiter):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("\n".join(map(delimiter.join, rows)), encoding="utf-8")
    with contextlib.suppress(netopt.InputError):
        assert netopt.load_network(path).nodes
    with contextlib.suppress(netopt.InputError):
        assert problem(path).links
