"""Risks as a problem file holds them."""

from typing import Any

from netopt.errors import InputError, located
from netopt.io.cells.risk_members import Draft, Names
from netopt.io.documents.json_values import fields, items, label_from_json, label_to_json, numeric
from netopt.model import checks
from netopt.model.network import Network
from netopt.model.risk import Risk, chance_arguments

_NUMBERS = ("probability", "failure_rate", "repair_hours", "radius")
_AXES = ("x", "y", "lon", "lat")
_KEYS = ("name", *_NUMBERS, "links", "nodes", "centre", "center", "area", *_AXES)


def _link(item: object, names: Names) -> list[Any]:
    if isinstance(item, str):
        return names.links(item)
    if isinstance(item, dict):
        ends = fields(item, ("source", "target"), ())
        item = [ends["source"], ends["target"]]
    if isinstance(item, list) and len(item) == 2:
        return names.between(*map(label_from_json, item))
    if isinstance(item, list):
        raise InputError(f"a link must be a pair of sites, not {checks.shown(item)}")
    return [checks.whole_number(item, "a link's position", most=len(names.network.ends) - 1)]


def _centre(given: dict[str, Any], names: Names) -> Any:
    """A pair, an object or the risk's own keys in the sites' coordinates, or a site's name."""
    centre = given.get("centre", given.get("center"))
    if isinstance(centre, list):
        return [numeric(value, "the centre") for value in centre]
    if centre is not None and not isinstance(centre, dict):
        return names.centre(centre)
    point = {key: given[key] for key in _AXES if key in given} if centre is None else centre
    if not point:
        return None
    axes = ("lon", "lat") if names.network.geographic else ("x", "y")
    with located(f"the centre, which needs {' and '.join(axes)} as the sites have"):
        found = fields(point, axes, ())
    return [numeric(found[axis], axis) for axis in axes]


def risk_drafts(
    value: object, network: Network, origin: str = "", left_out: Any = None
) -> list[Draft]:
    names, drafts = Names(network, {}, left_out), []
    for index, item in enumerate(items(value, "risks")):
        place = f"{origin}: " * bool(origin) + f"risks[{index}]"
        with located(place):
            given = fields(item, (), _KEYS)
            facts = {key: numeric(given[key], key) for key in _NUMBERS if key in given}
            if (centre := _centre(given, names)) is not None:
                facts["centre"] = centre
            if "area" in given:
                facts["area"] = given["area"]
            draft = Draft(checks.text(given.get("name", ""), "name"), place, facts)
            with located(f"risk {checks.shown(draft.name)}" if draft.name else ""):
                for link in items(given.get("links", []), "links"):
                    draft.links += _link(link, names)
                for node in items(given.get("nodes", []), "nodes"):
                    draft.nodes.append(names.site(label_from_json(node)))
        drafts.append(draft)
    return drafts


def risk_document(risk: Risk) -> dict[str, Any]:
    document = {
        "name": risk.name,
        "links": [link if isinstance(link, int) else label_to_json(link) for link in risk.links],
        "nodes": [label_to_json(node) for node in risk.nodes],
    }
    place = {"centre": list(risk.centre), "radius": risk.radius} if risk.centre else {}
    if risk.area is not None:
        place["area"] = risk.area.__geo_interface__
    return {key: value for key, value in document.items() if value} | chance_arguments(risk) | place
