"""A figure means the same in whatever unit, and wherever that unit stands."""

import datetime
import itertools
import json

import pytest
from shapes import close
from writers import saved, workbook

import netopt
from netopt import InputError
from netopt.cli import main

# Each is one link of 10 km.
LENGTHS = [
    "from,to,length (m)\nA,B,10000",
    "from,to,length_km\nA,B,10",
    f"from,to,Length in feet\nA,B,{10 / 0.0003048}",
    f"from,to,miles\nA,B,{10 / 1.609344}",
    "from,to,length\n,,m\nA,B,10000",
    "from,to,length,length_unit\nA,B,10000,m",
    "from,to,distance,Units\nA,B,10000,metres",
    "from,to,length\nA,B,10000 m",
    "from,to,length (m)\nA,B,10 km",
    "from,to,length (10^3 m)\nA,B,10",
    f"name,lon,lat\nA,0,0\nB,0,{10 / 111.19508023353292}",
    "name,x (m),y (m)\nA,0,0\nB,6000,8000",
    "name,easting,northing\nA,500000,0\nB,506000,8000",
]
# Each comes to 1,050 on that link, which fails twice a year.
TYPES = [
    "cost per km,fixed cost,cuts per 1000 km per year\n100,50,200",
    "cost per m,fixed cost,cuts/m/yr\n0.1,50,0.0002",
    "price_per_metre,fixed cost,cuts/km/yr\n0.1,50,0.2",
    "Unit cost (EUR/100 m),fixed cost,cuts/km/yr\n10,50,0.2",
    "cost (k€/km),fixed cost (€),cuts/km/yr\n0.1,50,0.2",
    "cost,cost unit,fixed cost,cuts/km/yr\n0.1,EUR/m,50,0.2",
    f"CostPerMile,fixed cost,cuts/km/yr\n{160.9344},50,0.2",
]


def design(write, lengths, types, **keywords):
    return netopt.load_problem(
        write(lengths),
        link_types=write(types, "types.csv"),
        repair_hours=5,
        min_reliability=0.5,
        **keywords,
    )


@pytest.mark.parametrize("lengths", LENGTHS)
def test_prices_and_rates_follow_the_unit_of_the_lengths(write, tmp_path, lengths):
    for types in TYPES:
        problem = design(write, lengths, types)
        found = netopt.evaluate(problem, [1])
        assert [*found.cost, *found.reliability] == close([1050, 1 / (1 + 10 / 8766)]), types
    result = netopt.optimize(problem, generations=0)
    for suffix in ("json", "csv", "graphml"):
        netopt.save(result, path := tmp_path / f"design.{suffix}")
        again = netopt.load_problem(path, link_types=write("p,cost per km\n0.9,100"), budget=1)
        assert netopt.evaluate(again, [1]).cost == close([1000])
    rated = netopt.load_network(tmp_path / "design.json", unit_failure_rate="1 per km")
    assert rated.failure_rate == close([10])


def test_a_unit_that_was_assumed_is_told(write, capsys):
    def notes(*arguments, **keywords):
        return " ".join(design(write, *arguments, **keywords).network.notes)

    bare, plane = "from,to,length\nA,B,10", "name,x,y\nA,0,0\nB,6000,8000"
    assert "no unit, and were taken as km" in notes(bare, TYPES[0])
    assert "no unit, and were taken as m" in notes(plane, TYPES[1])
    assert netopt.evaluate(design(write, plane, TYPES[0], unit=["length=m"]), [1]).cost == close(
        [1050]
    )
    with pytest.raises(InputError, match="prices are by the m and the failure rates by the km"):
        notes(bare, TYPES[2])
    assert "unit cost was taken to be for each m" in notes(LENGTHS[0], "cost,cuts/km/yr\n1,1")
    by_flag = design(write, LENGTHS[0], "cost,cuts/km/yr\n1,1", unit=["unit_cost=km"])
    assert netopt.evaluate(by_flag, [1]).cost == close([10])
    assert main(["design", str(write(LENGTHS[0])), "--link-type", "0.9:1", "--budget", "1e9"]) == 0
    assert "length (m)" in capsys.readouterr().out


@pytest.mark.parametrize("heading", ["length", "length (m)"])
def test_a_missing_length_is_measured_in_the_unit_of_the_others(write, heading):
    sites = write("name,lon,lat\nA,0,0\nB,0,1\nC,0,2", "sites.csv")
    links = write(f"from,to,{heading}\nA,B,120000\nB,C,", "links.csv")
    problem = netopt.load_problem(sites, links=links, link_types=["0.9:1"], budget=1)
    assert problem.lengths == close([120000, 111195], 1e-5)


def test_a_radius_is_in_the_unit_of_the_plane(write):
    sites, links = write(LENGTHS[-2], "sites.csv"), write("from,to,p,km\nA,B,1,10")
    for radius, reliability in ((1.1, 0.5), (0.9, 1)):
        risks = write(f"name,p,x,y,radius (km)\nflood,0.5,-1000,0,{radius}", "risks.csv")
        network = netopt.load_network(links, sites=sites, risks=risks)
        assert netopt.reliability(network).value == reliability


@pytest.mark.parametrize(
    "heading",
    [
        *(
            f"failure rate ({power}{per})"
            for power, per in itertools.product(
                [
                    "10^-6",
                    "x10-6",
                    "\xd710\u207b\u2076",
                    "1e-6",
                    "1E-06",
                    "E-6",
                    "10**-6",
                    "10^(\u22126)",
                ],
                ["/h", " per hour", " h^-1", " h\u207b\xb9", " failures/hr"],
            )
        ),
        "failure rate 10^-6/h",
        "failures per 10\u2076 h",
        "failure rate (1/10^6 h)",
        "failure rate (%/10000 h)",
        "failures per million hours 2019-2023",
        "2023 failure rate (per 1e6 h)",
        "failures 2019/20 per million hours",
    ],
)
def test_powers_of_ten_and_years_in_a_heading(write, heading):
    network = netopt.load_network(write(f"from,to,{heading},MTTR 2023 (h)\nA,B,5,10"))
    assert [*network.failure_rate, *network.repair_hours] == close([5e-6 * 8766, 10])


@pytest.mark.parametrize(
    "unit", ["10^6/h", "10^-6", "per 10^-6 h", "10E-6/h", "1000 FIT", "x1000/yr"]
)
def test_a_factor_that_could_go_either_way_is_refused(write, unit):
    with pytest.raises(InputError, match="is not clear"):
        netopt.load_network(write(f"from,to,failure rate ({unit}),MTTR (h)\nA,B,5,10"))


@pytest.mark.parametrize("unit", ["ppm", "10^-6", "min/year", "h per year"])
def test_an_unavailability_may_have_a_unit(write, unit):
    share = {"min/year": 1 / 525960, "h per year": 1 / 8766}.get(unit, 1e-6)
    network = netopt.load_network(write(f"from,to,unavailability ({unit})\nA,B,0.5"))
    assert 1 - network.p == close([0.5 * share], 1e-8)


def test_times_and_rates_may_have_columns_of_units(write):
    table = (
        "from,to,failure rate,failure rate unit,MTTR,MTTR units\nA,B,2,1/year,2,days\nB,C,1,1/h,6,h"
    )
    network = netopt.load_network(write(table))
    assert [*network.failure_rate, *network.repair_hours] == close([2, 8766, 48, 6])
    with pytest.raises(InputError, match="row 3: the unit of 'MTTR' is 'shifts'"):
        netopt.load_network(write(table.replace("6,h", "6,shifts")))


@pytest.mark.parametrize("shape", ["[h]:mm:ss", "[h]:mm", "h:mm", "[mm]:ss", "d hh:mm"])
def test_durations_are_times(write, shape):
    book = workbook(
        links=[["from", "to", "cuts/yr", "MTTR (days)"], ["A", "B", 1, 0.4375], ["B", "C", 1, 1.5]]
    )
    for cell in ("D2", "D3"):
        book["links"][cell].number_format = shape
    assert netopt.load_network(write(saved(book), "book.xlsx")).repair_hours.tolist() == [10.5, 36]
    text = f'from,to,cuts/yr,MTTR (h:mm)\nA,B,1,10:30\nB,C,1,"{datetime.timedelta(hours=36)}"'
    assert netopt.load_network(write(text)).repair_hours.tolist() == [10.5, 36]


def test_a_repair_time_serves_the_types_of_a_problem_file_too(write):
    kind = {"unit_cost": 1, "failure_rate": 1}
    links = [{"source": 1, "target": 2, "length": 1, "link_types": [kind]}]
    path = write(
        json.dumps({"budget": 1, "link_types": [kind], "nodes": [1, 2], "links": links}),
        "problem.json",
    )
    assert netopt.load_problem(path, repair_hours=8766).types_of(0)[0].reliability_at(1) == 0.5
