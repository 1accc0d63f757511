"""What exploring adds on BioModels, and how it agrees with two simulations.

python benchmarks/evidence.py EXPLORED VALIDATED SHARED

The first two are the folders of ``batch --explore`` and ``batch --validate``.
"""

import gzip
import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

LARGE, ENOUGH, AGREEMENT = 13, 100, 0.95
Json = dict[str, Any]


def beside_simulated_signs(result: Json, simulated: Json, counts: Counter[str]) -> None:
    """Count the ? cells that roadrunner has a sign for, and print those that differ."""
    if not set(simulated["zero"]).isdisjoint(result["species"]):
        return
    differing = []
    for cell in result["signs"]:
        seen = simulated["signs"].get(cell["input"], {}).get(cell["output"])
        if seen and cell["sign"] == "?":
            response = cell.get("response")
            counts["? cells with a simulated sign"] += 1
            counts["... that have a response"] += response is not None
            if response is not None and (response > 0) - (response < 0) != int(f"{seen}1"):
                differing.append((cell["input"], cell["output"], response))
    counts["... that differ"] += len(differing)
    if differing:
        print(result["file"], len(differing), "differ:", differing[:3])


def beside_finite_differences(result: Json, validated: Json, counts: Counter[str]) -> None:
    """Count the coefficients that lie within the error of validation's, and those that do not."""
    measured = {(cell["input"], cell["output"]): cell for cell in validated["signs"]}
    inside = []
    for cell in result["signs"]:
        other = measured.get((cell["input"], cell["output"]), {})
        if cell.get("response") is not None and other.get("scaled") and other["error"] is not None:
            error = abs(other["scaled"]) * other["error"] / abs(other["sensitivity"])
            inside.append(abs(cell["response"] - other["scaled"]) <= error)
    counts["models with finite differences"] += bool(inside)
    counts["... whose coefficients are all within their error"] += bool(inside) and all(inside)
    counts["coefficients with a finite difference"] += len(inside)
    counts["... outside its error"] += inside.count(False)


def has_new_lever(result: Json) -> bool:
    """Whether the sets agree on an input, for a species that has no proved one."""
    settled, cells = result["exploration"]["settled"], result["signs"]
    proved = {cell["output"] for cell in cells if cell["holds"] and cell["sign"] != "0"}
    bare = set(result["species"]) - proved
    return settled >= ENOUGH and any(
        max(cell["rises"], cell["falls"]) >= AGREEMENT * settled
        for cell in cells
        if cell["output"] in bare
    )


def main(explored: Path, validated: Path, shared: Path) -> None:
    simulated = json.loads(gzip.decompress((shared / "simulated-signs.json.gz").read_bytes()))
    counts, helped = Counter[str](), []
    for path in sorted(explored.glob("*.json")):
        result = json.loads(path.read_bytes()) | {"file": path.stem}
        if path.stem in simulated and result["status"] == "analysed":
            beside_simulated_signs(result, simulated[path.stem], counts)
        if not (found := result.get("exploration")):
            continue
        counts["sets settled"] += found["settled"]
        counts["claims that a set contradicts"] += len(found["contradictions"])
        counts[f"own state: {found['own']}"] += 1
        if found["own"] == "stable" and (other := validated / path.name).exists():
            beside_finite_differences(result, json.loads(other.read_bytes()), counts)
        if len(result["species"]) >= LARGE:
            counts[f"models of {LARGE} species or more"] += 1
            helped += [int(path.stem[5:])] * has_new_lever(result)
    for label, count in counts.items():
        print(f"{count:7} {label}")
    print(f"{len(helped):7} of the large models get a lever where none is proved: {helped}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]))
