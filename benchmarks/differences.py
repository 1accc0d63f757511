"""File to table: our proof beside finite differences in roadrunner at one parameter point."""

import contextlib
import gzip
import json
import statistics
import time
from pathlib import Path

import libsbml
import roadrunner

import sbmlsign

HORIZON = 1e6


def finite_differences(path: Path, nudged: list[str]) -> int:
    """One long simulation, then one more for each parameter, boundary species and total.

    These are forward differences with no check of settling: the least that a table takes.
    """
    document = libsbml.readSBMLFromString(gzip.decompress(path.read_bytes()).decode().lstrip())
    options = libsbml.ConversionProperties()
    options.addOption("promoteLocalParameters", True)
    document.convert(options)
    runner = roadrunner.RoadRunner(document.toSBML())
    runner.integrator.relative_tolerance = 1e-10
    runner.simulate(0, HORIZON, 2)
    base = runner.model.getFloatingSpeciesAmounts()
    columns = []
    for name in nudged:
        runner.resetAll()
        with contextlib.suppress(RuntimeError, KeyError):
            runner[name] = runner[name] * 1.001 or 1e-6
            runner.simulate(0, HORIZON, 2)
            columns.append(runner.model.getFloatingSpeciesAmounts() - base)
    return len(columns)


def beside_roadrunner(shared: Path) -> None:
    roadrunner.Logger.disableLogging()
    settling = json.loads(gzip.decompress((shared / "simulated-signs.json.gz").read_bytes()))
    paths = [shared / "biomodels" / f"{name}.xml.gz" for name in sorted(settling)]
    finite_differences(paths[-1], [])  # both sides load their libraries first
    sbmlsign.analyze(paths[-1])
    ratios, seconds = {}, []
    for path in paths[:-1]:
        start = time.perf_counter()
        result = sbmlsign.analyze(path)
        ours = time.perf_counter() - start
        if result.status != "analysed":
            continue
        nudged = [
            name.removeprefix("total:").split("+")[0].replace(".", "_") for name in result.inputs
        ]
        start = time.perf_counter()
        with contextlib.suppress(RuntimeError):
            finite_differences(path, nudged)
            ratios[path.name] = (time.perf_counter() - start) / ours
            seconds.append(ours)
    slower = {name[9:15].lstrip("0"): round(x, 2) for name, x in ratios.items() if x <= 1}
    print(
        f"{len(ratios)} models, median {statistics.median(seconds) * 1e3:.0f} ms: faster on "
        f"{len(ratios) - len(slower)}, median {statistics.median(ratios.values()):.1f} times; "
        f"slower on {slower}"
    )
