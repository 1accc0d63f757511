"""The figures of docs/biomodels.md, from the folder that a batch wrote.

python benchmarks/census.py RESULTS [SHARED]
"""

import gzip
import json
import sys
from collections import Counter
from pathlib import Path
from statistics import mean, median
from typing import Any

from sbmlsign import Sign

#: Words of a reason, and the cause that they stand for. The first match counts.
CAUSES = {
    "not isolated": "steady states are not isolated",
    "Add --ignore-events": "events that keep firing, or that the state triggers",
    "Add --at-time": "periodic or growing forcing",
    "piles up. Add": "species that rates depend on pile up",
    "nothing balances": "species that rates depend on pile up",
    "would have to die": "species that rates depend on pile up",
    "depends on time": "periodic or growing forcing",
    "can keep firing": "events that keep firing, or that the state triggers",
    "periodic or not linear": "events that keep firing, or that the state triggers",
    "not by time alone": "events that keep firing, or that the state triggers",
    "no species has a positive": "every species dies out or piles up",
    "constraint-based": "constraint-based",
    "qualitative": "qualitative",
    "fast reactions": "fast reactions",
    "HTML": "an HTML page",
}
CODES = ("own-values", "own-state", "no-witness", "own-directions")
SIZES = ((1, 4), (5, 12), (13, 30), (31, 5000))


def contradictions(result: dict[str, Any], simulated: dict[str, Any]) -> tuple[int, list[Any]]:
    """How many simulated signs agree with a claim, and those that a claim excludes."""
    agreed, excluded = 0, []
    if set(simulated["zero"]).isdisjoint(result["species"]):
        for cell in result["signs"]:
            seen = simulated["signs"].get(cell["input"], {}).get(cell["output"])
            if seen and Sign(seen).values[0] not in Sign(cell["sign"]).values:
                excluded.append((result["model"], cell))
            elif seen and cell["holds"]:
                agreed += 1
    return agreed, excluded


def summarise(folder: Path, shared: Path | None) -> None:
    simulated = {}
    if shared:
        simulated = json.loads(gzip.decompress((shared / "simulated-signs.json.gz").read_bytes()))
    statuses, causes, counts = Counter[str](), Counter[tuple[str, str]](), Counter[str]()
    shares, always, excluded, sizes = [], [], [], []
    for path in sorted(folder.glob("*.json")):
        result = json.loads(path.read_bytes())
        statuses[result["status"]] += 1
        if result["status"] != "analysed":
            cause = next((c for words, c in CAUSES.items() if words in result["reason"]), "other")
            causes[result["status"], cause] += 1
            if simulated.get(path.stem, {}).get("zero") == []:
                print(f"settles in simulation: {path.stem}: {result['status']}: {result['reason']}")
            continue
        species = set(result["species"])
        moving = [
            cell["holds"]
            for cell in result["signs"]
            if cell["output"] in species and cell["sign"] != "0" and "init:" not in cell["input"]
        ]
        shares.append(mean(map(bool, moving or [None])))
        always.append(mean(holds == "always" for holds in moving or [None]))
        sizes.append(len(species))
        counts["models proved unique"] += bool(result["unique"])
        counts["models with a sign of any size"] += any(
            cell["any_size"] and cell["sign"] != "0" for cell in result["signs"]
        )
        counts["models with a sign"] += any(moving)
        counts["models with absent species"] += bool(result["absent"])
        for code in {each["code"] for each in result["findings"]} & set(CODES):
            counts[f"models with the finding {code}"] += 1
        counts["models with an undecided cell"] += any(
            c["sign"] == "undecided" for c in result["signs"]
        )
        for verdict in (
            ("confirmed", "contradicted", "inconclusive") if result.get("validation") else ()
        ):
            counts[f"cells {verdict}"] += result["validation"][verdict]
            counts[f"models with a cell {verdict}"] += bool(result["validation"][verdict])
        if path.stem in simulated:
            agreed, against = contradictions(result, simulated[path.stem])
            counts["simulated signs that agree with a claim"] += agreed
            excluded += against
    print(dict(statuses.most_common()))
    for (status, cause), count in sorted(causes.items()):
        print(f"{count:5} {status}: {cause}")
    print(f"share of responding cells with a sign: {mean(shares):.3f} ({mean(always):.3f} always)")
    for low, high in SIZES:
        band = [x for x, size in zip(shares, sizes, strict=True) if low <= size <= high] or [0]
        middle = f"mean {mean(band):.3f}, median {median(band):.3f}"
        print(f"  {len(band)} models of {low} to {high} species: {middle}")
    for label, count in counts.items():
        print(f"{count:7} {label}")
    if shared:
        print(f"simulated signs that contradict a claim: {excluded or 'none'}")


if __name__ == "__main__":
    summarise(Path(sys.argv[1]), Path(sys.argv[2]) if len(sys.argv) > 2 else None)
