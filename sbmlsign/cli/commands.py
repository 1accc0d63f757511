"""The commands on one model. Each calls the library, delivers the result and returns a status."""

import time
from argparse import Namespace
from dataclasses import replace
from functools import partial

from sbmlsign.analysis import examine
from sbmlsign.cli.destination import Destination, destination
from sbmlsign.cli.explain import explain
from sbmlsign.cli.options import design, question, simulation
from sbmlsign.cli.progress import progress
from sbmlsign.cli.steps import analysed, analysed_for_output, conclude, deliver, explored
from sbmlsign.cli.streams import say
from sbmlsign.errors import NotApplicableError, UsageError
from sbmlsign.report import figure, serial, terminal
from sbmlsign.report.levers import levers as find_levers
from sbmlsign.report.structure import print_structure, structure_dict
from sbmlsign.request import make_request
from sbmlsign.table import SignTable


def analyze(args: Namespace) -> int:
    """The table of signs, for ``analyze`` and for ``validate``."""
    to = destination(args, args.model)
    checks, sets = simulation(args), design(args)
    analysis = explored(analysed(args), sets, args)
    has_signs = analysis.table.status == "analysed"
    if checks and has_signs:
        with progress("simulating", args.quiet) as report:
            analysis = analysis.validated(**checks, time_limit=args.time_limit, progress=report)
    if to.format == "html":
        to.write(analysis.page())
    else:
        deliver(analysis.table, to)
    if args.plot and has_signs:
        figure.plot(analysis.table, args.plot)
    return conclude(analysis.table, to)


def check(args: Namespace) -> int:
    """The structure of the model, with no sign decided."""
    to = destination(args, args.model)
    study = examine(args.model, make_request(**question(args))).study
    assert study
    if to.format == "json":
        to.write(serial.dumps(structure_dict(study)))
    else:
        to.draw(partial(print_structure, study))
    return conclude(study.table, to)


def patterns(args: Namespace) -> int:
    """The sign vectors that can occur together."""
    if len(args.perturb) > 1:
        raise UsageError("patterns are for one input; give --perturb once")
    if args.rows and args.method != "sieve":
        say("sbmlsign: --rows has no effect without --method sieve")
    to = destination(args, args.model)
    started = time.monotonic()
    analysis = analysed(args)
    table = analysis.table
    if table.status == "analysed":
        left = args.time_limit and max(args.time_limit - (time.monotonic() - started), 1e-3)
        how = args.method, args.rows or "sparse", args.limit
        try:
            found = analysis.patterns(table.inputs[0].id, *how, left)
            table = replace(table, patterns=found)
        except NotApplicableError as refusal:
            table = replace(table, status=refusal.status, reason=str(refusal), cells=())
    deliver(table, to)
    if args.plot and table.patterns:
        figure.plot(table, args.plot)
    return conclude(table, to)


def levers(args: Namespace) -> int:
    """The inputs with a proved effect on one output."""
    to = destination(args, args.model)
    analysis, output = analysed_for_output(args)
    table = analysis.table
    if output is None:
        deliver(table, to)
    elif to.format == "table":
        to.draw(partial(terminal.print_levers, table, output, args.direction))
    else:
        _deliver_levers(table, output, args.direction, to)
    return conclude(table, to)


def _deliver_levers(table: SignTable, output: int, goal: str | None, to: Destination) -> None:
    """The result cut down to the cells of the levers; its JSON also says how to move each."""
    rows = find_levers(table, output)
    wanted = {i for i, _ in find_levers(table, output, goal)}
    moves = [
        {"input": table.inputs[i].id, **cell._asdict()}
        | ({"change": "increase" if i in wanted else "decrease"} if goal else {})
        for i, cell in rows
    ]
    column = replace(
        table,
        inputs=tuple(table.inputs[i] for i, _ in rows),
        outputs=(table.outputs[output],),
        cells=tuple((cell,) for _, cell in rows),
    )
    deliver(column, to, {"output": table.outputs[output].id, "goal": goal, "levers": moves})


COMMANDS = {
    "analyze": analyze,
    "explore": analyze,
    "validate": analyze,
    "check": check,
    "patterns": patterns,
    "explain": explain,
    "levers": levers,
}
