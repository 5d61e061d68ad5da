"""A table of risks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from netopt.errors import InputError, located
from netopt.io.assembly.length_units import assumed_unit, note_bare_figure
from netopt.io.cells.rates import own_reliabilities, read_rates
from netopt.io.cells.reading import Reading
from netopt.io.cells.risk_lists import key_of, listed_in
from netopt.io.cells.risk_members import Draft, Names
from netopt.io.cells.roles import AXES
from netopt.io.cells.units import length_name
from netopt.io.cells.values import is_missing
from netopt.model.checks import shown
from netopt.model.network import Network


def _figures(reading: Reading) -> list[dict[str, Any]]:
    """By row, the arguments of a risk's chance that it holds."""
    table, values = reading.table, reading.values
    spared = values.reliabilities(reading.decisions)
    strikes = (
        values.chances("unreliability", reading.decisions) if "unreliability" in table else None
    )
    columns = {}
    if rates := read_rates(reading):
        yearly = rates.failure_rate
        if rates.unit_failure_rate.any():
            if "length" not in table:
                raise InputError("the failure rate is by length, but the risks have no lengths")
            lengths, km = reading.lengths("length"), reading.km_per_length()
            if rates.km is None:
                note_bare_figure("the risks' failure rate", km, reading.decisions)
            km = km or (rates.km and assumed_unit(None, rates.km, reading.decisions))
            by_length = rates.per_length(km) * lengths
            yearly = yearly + np.where(rates.unit_failure_rate > 0, by_length, 0)
        own = own_reliabilities(reading, spared, yearly, rates.repair_hours, np.arange(table.size))
        spared = np.where((own == 1) & ~np.isnan(yearly), np.nan, own)
        columns = {
            "failure_rate": yearly,
            "repair_hours": np.where(np.isnan(yearly), np.nan, rates.repair_hours),
        }
    if spared is not None:
        # The chance as it was written has more digits than one minus its complement.
        stated = 1 - spared if strikes is None else np.where(np.isnan(strikes), 1 - spared, strikes)
        columns["probability"] = np.where(np.isnan(spared), np.nan, stated)
        if strikes is not None and (strikes > 0.5).any():
            heading = shown(table.heading("unreliability"))
            reading.decisions.append(
                f"{heading} was taken as the chance that a risk is down, and is above a half; if "
                f"it is an availability, give --column risk_reliability={heading}"
            )
    lists = {key: column.tolist() for key, column in columns.items()}
    return [
        {key: cells[row] for key, cells in lists.items() if not math.isnan(cells[row])}
        for row in range(table.size)
    ]


def _circles(reading: Reading, network: Network, plane_km: float | None) -> list[dict[str, Any]]:
    table, values = reading.table, reading.values
    circles: list[dict[str, Any]] = [{} for _ in range(table.size)]
    if "radius" not in table:
        reading.drop(*AXES[0], *AXES[1], "centre")
        return circles
    radii, km = reading.lengths("radius"), reading.km_per_length("radius")
    if km and (network.geographic or plane_km):
        radii *= km / (1 if network.geographic else plane_km or 1)
    elif km:
        reading.decisions.append(
            f"x and y have no unit, and were taken as {length_name(km)}, like the risks' radii; "
            "--unit length=UNIT changes this"
        )
    axes = next((pair for pair in AXES if all(axis in table for axis in pair)), ())
    if axes and network.coordinates is not None and (axes == AXES[0]) != network.geographic:
        theirs = " and ".join(AXES[not network.geographic])
        raise InputError(f"the risks' centres have {' and '.join(axes)}, but the sites {theirs}")
    read = values.degrees if axes == AXES[0] else values.numbers
    points = np.column_stack([*map(read, axes), np.zeros(table.size)])[:, :2]
    for circle, radius, point in zip(circles, radii.tolist(), points.tolist(), strict=True):
        circle |= {} if math.isnan(radius) else {"radius": radius}
        circle |= {"centre": tuple(point)} if axes and not np.isnan(point).any() else {}
    return circles


def read_risk_table(reading: Reading, names: Names, plane_km: float | None) -> dict[str, Draft]:
    """A risk may take several rows, one for each member."""
    table = reading.table
    drafts: dict[str, Draft] = {}
    roles = [
        role for role in ("name", "source", "target", "links", "sites", "centre") if role in table
    ]
    facts = zip(_figures(reading), _circles(reading, names.network, plane_km), strict=True)
    areas = [*table["area"]] if "area" in table else [None] * table.size
    if table.frame and table.frame.geographic != names.network.geographic:
        raise InputError(
            "the risks and the sites are not both in a known projection; --crs names the plane's"
        )
    cells = zip(*(table[role] for role in roles), range(table.size), strict=True)
    for (figures, circle), (*texts, row) in zip(facts, cells, strict=True):
        given = {
            role: text for role, text in zip(roles, texts, strict=True) if not is_missing(text)
        }
        with located(table.place(row)):
            if "name" in table and "name" not in given and not (figures or table.frame):
                raise InputError("the risk has no name")
            name = str(given.get("name", table.place(row)))
            draft = drafts.setdefault(
                key_of(name), Draft(name, f"{table.origin}: {table.place(row)}")
            )
            if "centre" in given and "radius" in circle:
                circle["centre"] = names.centre(given["centre"])
            draft.learn(figures | circle)
            if areas[row] is not None:
                draft.widen(areas[row])
            if len(given.keys() & {"source", "target"}) == 1:
                raise InputError("the link has only one end")
            if "source" in given:
                draft.links += names.between(given["source"], given["target"])
            for text in listed_in(given.get("links"), names.link_ids):
                draft.links += names.links(text)
            draft.nodes += map(names.site, listed_in(given.get("sites"), names.sites))
    return drafts
