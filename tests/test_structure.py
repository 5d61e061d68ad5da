"""The layers of the package, and what importing it costs."""

import ast
import graphlib
import re
from collections import defaultdict
from pathlib import Path

from shapes import run_python

import netopt

PACKAGE = Path(netopt.__file__).parent
LAYERS = [
    {"_version", "errors"},
    {"_core", "console", "files", "wording"},
    {"maps"},
    {"model"},
    {"analysis"},
    {"search"},
    {"io", "plot", "report", "batch", "testing", "examples"},
    {"cli"},
    {"__init__", "__main__"},
]


def imports():
    found = {}
    for path in PACKAGE.rglob("*.py"):
        nodes = [
            node
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom)
        ]
        found[".".join(path.relative_to(PACKAGE).with_suffix("").parts)] = {
            name.removeprefix("netopt.")
            for node in nodes
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
            if name.startswith("netopt.")
        }
    return found


def layer_of(module):
    (layer,) = (number for number, names in enumerate(LAYERS) if module.partition(".")[0] in names)
    return layer


def test_no_layer_imports_from_above():
    upward = [(a, b) for a, used in imports().items() for b in used if layer_of(b) > layer_of(a)]
    assert upward == []


def test_data_walks_through_io_once():
    order = [
        {"contents", "options", "keywords", "cells"},
        {"documents"},
        {"readers"},
        {"assembly"},
        {"writers"},
    ]
    rank = {name: at for at, names in enumerate(order) for name in names}

    def rank_of(module):
        return rank.get([*module.split("."), ""][1], len(order))

    pairs = [(a, b) for a, used in imports().items() for b in used if a[:3] == b[:3] == "io."]
    assert pairs
    assert [(a, b) for a, b in pairs if rank_of(b) > rank_of(a)] == []


def test_only_one_module_makes_a_console():
    users = [
        path.name for path in PACKAGE.rglob("*.py") if "rich.console" in path.read_text("utf-8")
    ]
    assert users == ["console.py"]


def test_no_import_cycle():
    order = list(graphlib.TopologicalSorter(imports()).static_order())
    assert order.index("model.network") < order.index("model.problem")


def test_numpy_is_the_only_dependency_that_loads_before_use():
    loaded = run_python(
        """
        import sys, netopt, netopt.cli
        [getattr(netopt, name) for name in netopt.__all__]
        netopt.testing.brute_force([(0, 1)], 0.5)
        netopt.optimize(netopt.load_example("five-node"), generations=1)
        print(*sys.modules)
        """
    ).split()
    assert "numpy" in loaded
    others = "networkx rich shapely matplotlib hypothesis openpyxl dask pyogrio pyproj jinja2"
    assert not {*others.split()} & {*loaded}


def private_names(path):
    """What a module defines under a leading underscore, and what it reads from other objects."""
    defined, read = set(), set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            defined.add(getattr(node, "id", None) or node.attr)
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls"):
            read.add(node.attr)
        elif isinstance(node, ast.ImportFrom):
            read.update(alias.name for alias in node.names)
    return (
        {name for name in names if re.fullmatch(r"_[^_]\w*", name)} for names in (defined, read)
    )


def test_no_package_reads_the_private_names_of_another():
    defined, read = defaultdict(set), defaultdict(set)
    for path in PACKAGE.rglob("*.py"):
        own, used = private_names(path)
        defined[path.parent.name] |= own
        read[path.parent.name] |= used
    # NamedTuple's methods and os._exit are public despite their spelling; `_client` is Dask's.
    public = {"_asdict", "_replace", "_fields", "_exit", "_client"}
    assert "_numbers" in read["model"]
    foreign = {package: names - defined[package] - public for package, names in read.items()}
    assert not any(foreign.values()), foreign
