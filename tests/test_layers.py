"""Imports point only backwards along the flow of data."""

import ast
import re

import pytest
from support import ROOT

#: Each layer may import from earlier ones, and each part from itself.
LAYERS = [
    "errors signs findings version checker",
    "collector evidence files",
    "algebra worker problem table request sheets",
    "network linear names observations comparison",
    "equations knowledge",
    "terms",
    "reduced",
    "study",
    "sbml reduction signing engine omissions",
    "numerics orders",
    "vetting exploration symbolic",
    "directions",
    "prepare deciding paper report validation",
    "experiment explain",
    "comparing",
    "analysis",
    "views",
    "result",
    "api",
    "__init__",
    "batch",
    "cli",
    "__main__",
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer.split()}
SOURCES = sorted((ROOT / "sbmlsign").rglob("*.py"))


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("part", DEPTH)
def test_imports_point_backwards(part):
    own = [
        path
        for path in SOURCES
        if path.relative_to(ROOT / "sbmlsign").parts[0].removesuffix(".py") == part
    ]
    assert own
    for path in own:
        for package, *rest in (name.split(".") for name in imported(path)):
            if package == "sbmlsign":
                other = rest[0] if rest and rest[0] in DEPTH else "__init__"
                assert other == part or DEPTH[other] < DEPTH[part], f"{path.name} imports {other}"


def test_every_part_has_a_layer():
    parts = {path.relative_to(ROOT / "sbmlsign").parts[0].removesuffix(".py") for path in SOURCES}
    assert parts == DEPTH.keys()


def test_the_engine_knows_nothing_of_laws_or_models():
    names = {name for path in SOURCES if path.parent.name == "engine" for name in imported(path)}
    assert not [name for name in names if name.startswith(("sbmlsign.algebra", "sbmlsign.network"))]


def test_sympy_is_kept_out_of_the_proofs():
    users = {p.parent.name for p in SOURCES if any(n.split(".")[0] == "sympy" for n in imported(p))}
    assert users == {"symbolic"}


def test_commands_and_batches_read_no_private_fields():
    for path in SOURCES:
        if path.parent.name in ("cli", "batch"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Attribute) and re.match("_[a-z]+$", node.attr):
                    owner = ast.unparse(node.value)
                    assert owner in ("self", "os") or node.attr == "_asdict", (
                        f"{path.name} reads {owner}.{node.attr}"
                    )
