"""File to table: our proof beside finite differences in roadrunner at one parameter point."""

import contextlib
import gc
import gzip
import importlib
import json
import statistics
import time
from pathlib import Path

import libsbml
import roadrunner

import sbmlsign

HORIZON = 1e6


def promoted(path: Path) -> str:
    """The model with its local parameters made global, so that roadrunner can set them."""
    document = libsbml.readSBMLFromString(gzip.decompress(path.read_bytes()).decode().lstrip())
    options = libsbml.ConversionProperties()
    options.addOption("promoteLocalParameters", True)
    document.convert(options)
    return str(document.toSBML())


def _fresh_clock() -> float:
    """A full collection takes longer than most models, and would fall to one of them by chance."""
    gc.collect()
    return time.perf_counter()


def finite_differences(path: Path, nudged: list[str]) -> tuple[float, float]:
    """The seconds for a table by forward differences, and by central ones.

    Each point is one long simulation. Nothing checks that it settles, or tells a zero from noise.
    """
    start = _fresh_clock()
    runner = roadrunner.RoadRunner(promoted(path))
    runner.integrator.relative_tolerance = 1e-10
    runner.simulate(0, HORIZON, 2)
    states, seconds = [runner.model.getFloatingSpeciesAmounts()], []
    for factor in (1.001, 0.999):
        for name in nudged:
            runner.resetAll()
            with contextlib.suppress(RuntimeError, KeyError):
                runner[name] = runner[name] * factor or 1e-6
                runner.simulate(0, HORIZON, 2)
                states.append(runner.model.getFloatingSpeciesAmounts())
        seconds.append(time.perf_counter() - start)
    return seconds[0], seconds[1]


def beside_roadrunner(shared: Path) -> None:
    roadrunner.Logger.disableLogging()
    settling = json.loads(gzip.decompress((shared / "simulated-signs.json.gz").read_bytes()))
    paths = [shared / "biomodels" / f"{name}.xml.gz" for name in sorted(settling)]
    finite_differences(paths[-1], [])  # both sides load their libraries first
    sbmlsign.analyze(paths[-1])
    importlib.import_module("scipy.integrate")
    ratios, seconds = {}, []
    for path in paths[:-1]:
        start = _fresh_clock()
        result = sbmlsign.analyze(path)
        ours = time.perf_counter() - start
        status, inputs = result.status, result.inputs
        del result  # neither side's time has the freeing of its model
        if status != "analysed":
            continue
        # A total is moved through the first species in its name.
        nudged = [n.removeprefix("total:").split("+")[0].replace(".", "_") for n in inputs]
        with contextlib.suppress(RuntimeError):
            ratios[int(path.name[5:15])] = [x / ours for x in finite_differences(path, nudged)]
            seconds.append(ours)
    print(f"{len(ratios)} models, median {statistics.median(seconds) * 1e3:.0f} ms")
    for index, kind in enumerate(("forward", "central")):
        speed = {entry: both[index] for entry, both in ratios.items()}
        slower = {entry: round(1 / x, 1) for entry, x in speed.items() if x < 1 / 3}
        print(
            f"{kind} differences: faster on {sum(x > 1 for x in speed.values())}, median "
            f"{statistics.median(speed.values()):.1f} times; over 3 times slower on {slower}"
        )
