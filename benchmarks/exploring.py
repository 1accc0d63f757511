"""Exploring beside roadrunner: the cost of a set, the memory of many, and examples replayed."""

import contextlib
import gzip
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import roadrunner
from differences import HORIZON, promoted

import sbmlsign

SETS, PEER_SETS, REPLAYS = 1000, 20, 20
MEMORY = """
import resource, cascades, sbmlsign
result = sbmlsign.analyze(cascades.sbml(20))
found = result.explore()
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(f"{len(result.species)} species: {found.settled} of {found.samples} settled, {peak:.0f} MiB")
"""


def settling(shared: Path, stride: int) -> Iterator[tuple[Path, sbmlsign.Result]]:
    """The analysed entries that settle with no species at zero, or every ``stride``-th."""
    simulated = json.loads(gzip.decompress((shared / "simulated-signs.json.gz").read_bytes()))
    for name in sorted(name for name, each in simulated.items() if not each["zero"])[::stride]:
        path = shared / "biomodels" / f"{name}.xml.gz"
        if (result := sbmlsign.analyze(path)).status == "analysed":
            yield path, result


def peer_seconds(path: Path) -> float | None:
    """The median time of a set in roadrunner, without loading; None if it finishes too few."""
    runner, random, seconds = roadrunner.RoadRunner(promoted(path)), np.random.default_rng(0), []
    runner.conservedMoietyAnalysis = True
    ruled = {*runner.getAssignmentRuleIds(), *runner.getRateRuleIds()}
    own = {n: runner[n] for n in runner.model.getGlobalParameterIds() if n not in ruled}
    for _ in range(PEER_SETS):
        start = time.perf_counter()
        with contextlib.suppress(RuntimeError):
            runner.reset()
            for name, value in own.items():
                runner[name] = value * 3 ** random.uniform(-1, 1)
            runner.simulate(0, HORIZON, 2)
            runner.steadyState()
            runner.getScaledConcentrationControlCoefficientMatrix()
            seconds.append(time.perf_counter() - start)
    return statistics.median(seconds) if len(seconds) >= PEER_SETS / 2 else None


def cost_of_a_set(shared: Path) -> None:
    roadrunner.Logger.disableLogging()
    ours, theirs = [], []
    for path, result in settling(shared, 3):
        # roadrunner's steady-state solver can crash, which is a RuntimeError here.
        with contextlib.suppress(RuntimeError), ProcessPoolExecutor(1) as pool:
            if peer := pool.submit(peer_seconds, path).result():
                start = time.perf_counter()
                found = result.explore(samples=SETS, time_limit=10)
                ours.append((time.perf_counter() - start) / max(found.samples, 1))
                theirs.append(peer)
    ratio = statistics.median(np.divide(ours, theirs))
    print(
        f"{len(ours)} models: a set takes {statistics.median(ours) * 1e3:.2f} ms, roadrunner "
        f"{statistics.median(theirs) * 1e3:.2f} ms; the median ratio is {ratio:.2f}"
    )
    subprocess.run([sys.executable, "-c", MEMORY], cwd=Path(__file__).parent, check=True)


def simulated(runner: Any, values: Mapping[str, float], output: str) -> float:
    """The output at the end of a long run from these values."""
    runner.resetAll()
    for name in sorted(values, key=lambda name: name.startswith("init:")):
        plain = name.removeprefix("init:").replace(".", "_")
        species = runner.model.getFloatingSpeciesIds() + runner.model.getBoundarySpeciesIds()
        in_amounts = plain not in species or runner.getHasOnlySubstanceUnits(plain)
        runner[plain if in_amounts else f"[{plain}]"] = values[name]
    runner.simulate(0, 100 * HORIZON, 2)
    return float(runner[output])


def replay(shared: Path) -> None:
    """For one ? a model that goes both ways: do the two examples move that way in roadrunner?"""
    roadrunner.Logger.disableLogging()
    agreed, differing = [], []
    for path, result in settling(shared, 1):
        if len(agreed) + len(differing) == REPLAYS:
            break
        found = result.explore(samples=100, time_limit=3)
        cells = [(i, o) for i in result.inputs for o in result.species if ":" not in i]
        both = {cell: min(found[cell].rises, found[cell].falls) for cell in cells}
        if max(both.values(), default=0) < 10:
            continue
        source, output = max(both, key=both.__getitem__)
        runner = roadrunner.RoadRunner(promoted(path))
        runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-10, 1e-14
        right = []
        for example in result.reversal(source, output, samples=100).examples:
            value = example.values[source]
            low, high = (
                simulated(runner, {**example.values, source: value + step * abs(value)}, output)
                for step in (-0.005, 0.005)
            )
            right.append(example.sign == ("+" if high > low else "-"))
        if right:
            (agreed if all(right) else differing).append(int(path.name[5:15]))
    print(f"both examples replay on {len(agreed)} entries: {agreed}; not on {differing}")
