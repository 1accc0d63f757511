"""A table of 1,000 observations beside the analysis of its model, a cascade of 26 species."""

import random

from cascades import best_time, sbml

import sbmlsign

WORDS = {1: "up", -1: "down"}


def beside_analysis() -> None:
    """The observations are the responses at the own values, so no experiment ends in a conflict."""
    text = sbml(5)
    result = sbmlsign.analyze(text)
    found = result.explore(samples=0)
    cells = [(i, o) for i in result.inputs for o in result.outputs if found[i, o].response]
    rows = []
    for source, output in random.Random(0).sample(cells, 1000):
        way = 1 if found[source, output].response > 0 else -1
        rows.append({"input": source, "change": "up", "output": output, "observed": WORDS[way]})
    wrong = [
        row | {"observed": random.Random(n).choice(["up", "down"])} for n, row in enumerate(rows)
    ]
    analysis = best_time(lambda: sbmlsign.analyze(text), 3)
    for label, table in (("true", rows), ("random", wrong)):
        seconds = best_time(lambda table=table: sbmlsign.analyze(text).compare(table), 3)
        print(
            f"1,000 {label} observations: {seconds:.2f} s with the analysis, which alone takes "
            f"{analysis:.3f} s: {seconds / analysis:.1f} times as long"
        )
