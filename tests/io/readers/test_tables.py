import contextlib
import io
import zipfile

import pytest
import writers
from hypothesis import given
from hypothesis import strategies as st
from shapes import FIBRE_TYPES, close

import netopt

SITES = "name,lat,lon\nKöln,50.94,6.96\nLa Coruña,43.37,-8.4\nZürich,47.375,8.541\n"
LINKS = "source,target,length,reliability\nKöln,Den Haag,1234.5,0.999\nDen Haag,Zürich,7,0.9\n"
MATRIX = ",A,B,C,D\nA,0,1,2,3\nB,1,0,4,5.5\nC,2,4,0,6\nD,3,5.5,6,0\n"


def problem(path, **keywords):
    return netopt.load_problem(
        path, **{"link_types": FIBRE_TYPES, "min_reliability": 0.9} | keywords
    )


def workbook(**sheets):
    return writers.saved(writers.workbook(**sheets))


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
        ("from,to\nA,B\nB,A\nB,C\n", 3, "1 row(s) repeat"),
        ("from,to\nA,B\nB,A\n", 1, "every link is listed in both directions"),
        ("from,to\nFrankfurt.,B\nB,Frankfurt\n", 2, "'Frankfurt.' and 'Frankfurt' differ"),
        ("from,to\n\uff21\uff11,B\nB,A1\n", 2, "'\uff21\uff11' and 'A1' differ"),
        ("from,to,km\nA,B,1\nTotal,,1\n", 1, "row 3 was taken as a row of totals"),
        ("from,to,km\nA,B,far\n", 1, "left out 'km': row 2: length must be a number"),
        ("from,to,km,km\nA,B,1,2\n", 1, "two columns are called 'km' and differ"),
        ("a b 1\nb c 1\n", 2, "column 3 is 1 in every row"),
        ("von,nach\nA,B\nB,C\n", 3, "row 1 was read as a link"),
        ("from,to\n#1,B\n#B,C\n", 1, "row(s) 3 begin with #"),
    ],
)
def test_doubtful_rows_get_a_note(write, text, links, note):
    network = netopt.load_network(write(text))
    assert len(network.links) == links
    notes = [given for given in network.notes if "pieces" not in given]
    assert [given.startswith(note) for given in notes] == [True, False]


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
        (b"PK\x03\x04 cut short", "archive is damaged or cut short"),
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


def test_the_last_note_tells_what_each_column_was_taken_for(write):
    network = netopt.load_network(write("name,bus0,bus1,km,uptime,r\nL1,A,B,3,0.9,0.01\n"))
    assert network.notes == (
        "read 2 sites; 1 links (ends 'bus0' and 'bus1', length 'km', reliability 'uptime'); "
        "not used: 'name', 'r' (--column ROLE=HEADING changes this)",
    )


RING = "0,10,{0},30\n10,0,20,{0}\n{0},20,0,25\n30,{0},25,0\n"
NUMBERED = "0,1,2,3,4\n1,0,2,3,3\n2,2,0,2,3\n3,3,2,0,2\n4,3,3,2,0\n"
MOSTLY_BOTH = "from,to,km\nA,B,1\nB,A,1\nB,C,2\nC,B,2\nC,D,3\nD,C,3\nD,A,4\n"


@pytest.mark.parametrize(
    ("text", "flag", "keywords", "lengths"),
    [
        (RING.format(400), "--no-link 400", {"no_link": 400}, [10, 30, 20, 25]),
        (RING.format(400), "--no-link none", {"no_link": "none"}, [10, 400, 30, 20, 400, 25]),
        (RING.format(-9), "--no-link", {"no_link": "-9"}, [10, 30, 20, 25]),
        (RING.format("NaN"), "must be a number", {"no_link": "nan"}, [10, 30, 20, 25]),
        (NUMBERED, "--header", {"header": True}, [2, 3, 3, 2, 3, 2]),
        (NUMBERED, "--no-header", {"header": False}, [1, 2, 3, 4, 2, 3, 3, 2, 3, 2]),
        (",A,B,C\nA,0,5,0\nB,6,0,7\nC,2,7,0\n", "--undirected", {"undirected": True}, [6, 7, 2]),
        ("0,.6,.7\n.6,0,.8\n.7,.8,0\n", "no length", {"matrix": "length"}, [0.6, 0.7, 0.8]),
        (MOSTLY_BOTH, "--undirected", {"undirected": True}, [1, 2, 3, 4]),
        (MOSTLY_BOTH, "--parallel", {"parallel": True}, [1, 1, 2, 2, 3, 3, 4]),
        ("from,to,km,p\nA,B,1,.9\nB,A,1,.8\n", "--parallel", {"parallel": True}, [1, 1]),
        ("from,to,km,km\nA,B,1,2\n", "--column length=4", {"column": ["length=4"]}, [2]),
        ("from,to,weight\nA,B,7\n", "--column length=", {"column": {"length": "Weight"}}, [7]),
        (
            "Von,Nach,Weg\nA,B,7\n",
            "--column",
            {"column": ["source=Von", "target=2", "length=Weg"]},
            [7],
        ),
        ("a b 7 0.9\nb c 8 0.9\n", "--column", {"column": {"length": 3}}, [7, 8]),
        (
            "1 30 40\n2 33 44\n3 36 48\n",
            "--column name=1",
            {"column": ["name=1", "x=2", "y=3"]},
            [5, 10, 5],
        ),
        ("Source,Target,Type,km\n1,2,Directed,5\n", "--undirected", {"undirected": True}, [5]),
    ],
)
def test_two_likely_readings_are_refused_with_the_flag_that_settles_them(
    write, text, flag, keywords, lengths
):
    with pytest.raises(netopt.InputError, match=flag):
        problem(write(text))
    assert problem(write(text), **keywords).lengths.tolist() == lengths


@pytest.mark.parametrize(
    ("text", "lengths"),
    [
        ("0,0,5,7\n0,0,5,7\n5,5,0,3\n7,7,3,0\n", [0, 5, 7, 5, 7, 3]),
        ("0,0,5,7\n0,0,5,8\n5,5,0,3\n7,8,3,0\n", [5, 7, 5, 8, 3]),
        ("0,9,0,9\n9,0,9,0\n0,9,0,9\n9,0,9,0\n", [9] * 4),
        ("0,.1,.7\n.1,0,.8\n.7,.8,0\n", [0.1, 0.7, 0.8]),
        ("0,1,2,A\n1,0,4,B\n2,4,0,C\n", [1, 2, 4]),
        (
            "0,400,1000,700\n400,0,500,1000\n1000,500,0,600\n700,1000,600,0\n",
            [400, 1000, 700, 500, 1000, 600],
        ),
    ],
    ids=["twins", "no twins", "a ring", "the unit square", "names last", "a round distance"],
)
def test_what_the_entries_of_a_matrix_mean(write, text, lengths):
    assert problem(write(text)).lengths.tolist() == lengths


def test_from_distances_keeps_zero_as_a_distance():
    made = netopt.Problem.from_distances([[0, 0, 1], [0, 0, 2], [1, 2, 0]], FIBRE_TYPES, 0.9)
    assert made.lengths.tolist() == [0, 1, 2]


def test_counts_show_sites_without_links_and_a_file_that_is_cut_short(write):
    assert netopt.load_network(write("4 2\n1 2 7\n2 3 8\n")).nodes == ("1", "2", "3", "4")
    with pytest.raises(netopt.InputError, match="cut short"):
        netopt.load_network(write("3 3\n1 2 7\n2 3 8\n"))
    doubtful = write("5 3\n1 2\n2 3\n3 4\n")
    with pytest.raises(netopt.InputError, match="--no-header"):
        netopt.load_network(doubtful)
    sizes = [len(netopt.load_network(doubtful, header=header).links) for header in (True, False)]
    assert sizes == [3, 4]


def test_x_and_y_that_look_like_degrees(write):
    path = write("name,x,y\nA,10.5,60\nB,11.5,60\n")
    assert "--column lon=x --column lat=y" in problem(path).network.notes[0]
    assert problem(path, column={"lon": "x", "lat": "y"}).lengths[0] == close(55.597, 1e-4)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"column": {"length": "distanse"}}, "no column 'distanse' for length; did you mean"),
        ({"column": {"lenght": "p"}}, "did you mean 'length'"),
        ({"column": "length"}, "ROLE=HEADING"),
        ({"column": {"lat": "p"}}, "no table that could have"),
        ({"part": "links"}, "--part does not apply"),
        ({"matrix": "length"}, "no matrix"),
        ({"undirected": True, "parallel": True}, "give one"),
    ],
)
def test_no_keyword_is_ignored(write, keywords, message):
    with pytest.raises(netopt.InputError, match=message):
        netopt.load_network(write("from,to,distance,p\nA,B,1,1\n"), **keywords)


def test_a_fault_far_down_a_long_table_is_placed(write):
    rows = ["from,to,p", *(f'"n\n{n}",n{n + 1},0.9' for n in range(2000))]
    rows[1500:1500] = ["", "# a remark", "from,to,p", "a,b,#DIV/0!"]
    with pytest.raises(netopt.InputError, match="row 3003: reliability is the spreadsheet's error"):
        netopt.load_network(write("\n".join(rows)))


def test_input_past_a_limit_is_refused_before_the_rest_is_read(write):
    with pytest.raises(netopt.LimitError, match="more sites than the limit"):
        problem(write("name,x,y\n" + "s,0,0\n" * 600_000 + '"never closed'))
    with pytest.raises(netopt.LimitError, match="more links than the limit"):
        netopt.load_network(write("from,to\n" + "a,b\n" * 1_100_000 + '"never closed'))
    with pytest.raises(netopt.LimitError, match="row 2 is longer"):
        netopt.load_network(write("from,to\n" + "a," * 3_000_000))
    with pytest.raises(netopt.LimitError, match="more sites"):
        problem(write("graph [" + "node [ id 1 ]" * 500_001, "cut.gml"))


def test_too_many_sites_for_all_pairs_are_shown_the_way_out(write):
    sites = "name,x,y\n" + "".join(f"s{n},{n},0\n" for n in range(1001))
    with pytest.raises(netopt.LimitError, match=r"limit of 1,000 .* \(--routes\)"):
        problem(write(sites))
