"""Cascades of phosphorylation cycles: beside ibuffpy, and against their own size."""

import contextlib
import io
import resource
import time
from collections import Counter
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np

import sbmlsign

Reaction = tuple[str, list[str], list[str]]


def cascade(cycles: int) -> list[Reaction]:
    """One-way reactions on 5 * cycles + 1 species. A cycle's product is the next one's kinase."""
    reactions = []
    for i in range(cycles):
        kinase = f"P{i - 1}" if i else "E"
        for step, enzyme, source, target in (("A", kinase, "S", "P"), ("B", f"F{i}", "P", "S")):
            free, bound = [enzyme, f"{source}{i}"], [f"{step}{i}"]
            reactions.append((f"on{step}{i}", free, bound))
            reactions.append((f"off{step}{i}", bound, free))
            reactions.append((f"cat{step}{i}", bound, [enzyme, f"{target}{i}"]))
    return reactions


def network(cycles: int) -> sbmlsign.Network:
    equations = {name: f"{' + '.join(a)} -> {' + '.join(b)}" for name, a, b in cascade(cycles)}
    return sbmlsign.network_from_reactions(equations)


def sbml(cycles: int) -> str:
    """The same with mass-action laws, and seeded values."""
    import antimony

    draw, lines, species = np.random.default_rng(0).uniform, [], {}
    for name, reactants, products in cascade(cycles):
        law = "*".join([f"k_{name}", *reactants])
        lines.append(f"{name}: {' + '.join(reactants)} -> {' + '.join(products)}; {law}")
        lines.append(f"k_{name} = {draw(0.5, 2):.3f}")
        species |= dict.fromkeys(reactants)
    lines += [f"{name} = {5 if name[0] == 'S' else 0.5}" for name in species]
    antimony.loadAntimonyString("\n".join(["model cascade", *lines, "end"]))
    return str(antimony.getSBMLString("cascade"))


def best_time(work: Callable[[], object], repeats: int) -> float:
    """The best of so many runs, or of as many as fill a second: a short job is easily disturbed."""
    times: list[float] = []
    while len(times) < repeats or sum(times) < 1:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def beside_ibuffpy() -> list[tuple[int, float, float]]:
    """Species, our seconds and ibuffpy's, for every total and one constant a reaction."""
    from ibuffpy.ReactionNetwork import ReactionNetwork

    rows = []
    for cycles in (2, 5, 10, 20):
        ours = network(cycles)
        with contextlib.redirect_stdout(io.StringIO()):
            theirs = ReactionNetwork(cascade(cycles))
            sampled = best_time(lambda n=theirs: n.compute_smat_sign(100), 5)
        proved = best_time(lambda n=ours: sbmlsign.analyze(n), 6)
        rows.append((5 * cycles + 1, proved, sampled))
        print(
            f"{rows[-1][0]:4} species: {proved * 1e3:7.1f} ms, ibuffpy {sampled * 1e3:7.1f} ms, "
            f"{sampled / proved:.1f} times faster"
        )
    return rows


def scaling() -> list[tuple[int, float]]:
    """Species and seconds, for all totals."""
    rows, sizes = [], []
    for cycles in (2, 5, 10, 20, 40, 70, 100, 200, 390):
        ours = network(cycles)
        seconds = best_time(lambda n=ours: sbmlsign.analyze(n, inputs="totals"), 3)
        result = sbmlsign.analyze(ours, inputs="totals")
        cells = Counter(
            (result.sign(source, output), result.holds(source, output))
            for source, output in product(result.inputs, result.outputs)
        )
        del result
        others = cells.total() - cells["+", "always"] - cells["-", "always"]
        rows.append((5 * cycles + 1, seconds))
        sizes.append(cells.total())
        print(f"{rows[-1][0]:4} species, {sizes[-1]:7} cells: {seconds:.3f} s, {others} not always")
    times = dict(rows)
    print(f"1,951 species take {times[1951] / times[501]:.1f} times as long as 501")
    logs = np.log(sizes), np.log([seconds for _, seconds in rows])
    whole, upper = (np.polyfit(logs[0][i:], logs[1][i:], 1)[0] for i in (0, 3))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"time grows as cells^{whole:.2f} ({upper:.2f} from 101 species); peak {peak:.0f} MiB")
    return rows


def plot(
    peers: list[tuple[int, float, float]], totals: list[tuple[int, float]], path: Path
) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    species, proved, sampled = zip(*peers, strict=True)
    axes.loglog(species, sampled, "s--", color="#777777", label="ibuffpy: 100 samples")
    axes.loglog(species, proved, "o-", color="#0072B2", label="sbmlsign: totals and constants")
    axes.loglog(*zip(*totals, strict=True), "^-", color="#D55E00", label="sbmlsign: totals")
    ticks = [11, 26, 51, 101, 201, 501, 1951]
    axes.set_xticks(ticks, map(str, ticks))
    axes.set(xlabel="species in the cascade", ylabel="seconds")
    axes.legend(frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=130)
