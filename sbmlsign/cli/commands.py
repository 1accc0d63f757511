"""The commands on one model. Each calls the library, delivers the result and returns a status."""

import shlex
import sys
import time
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from sbmlsign.analysis import Analysis, analyse, examine
from sbmlsign.cli import status
from sbmlsign.cli.destination import Destination, destination
from sbmlsign.cli.options import design, question, simulation
from sbmlsign.cli.progress import progress
from sbmlsign.cli.streams import say
from sbmlsign.errors import NotApplicableError, UsageError
from sbmlsign.evidence import Design
from sbmlsign.report import csv, figure, remarks, serial, terminal
from sbmlsign.report.levers import levers as find_levers
from sbmlsign.report.structure import print_structure, structure_dict
from sbmlsign.request import make_request
from sbmlsign.table import SignTable

_MOST_CONTRADICTIONS_SAID = 10


def analyze(args: Namespace) -> int:
    """The table of signs, for ``analyze`` and for ``validate``."""
    to = destination(args, args.model)
    checks, sets = simulation(args), design(args)
    analysis = _explored(_analyse(args), sets, args)
    analysed = analysis.table.status == "analysed"
    if checks and analysed:
        with progress("simulating", args.quiet) as report:
            analysis = analysis.validated(**checks, time_limit=args.time_limit, progress=report)
    if to.format == "html":
        to.write(analysis.page())
    else:
        _deliver(analysis.table, to)
    if args.plot and analysed:
        figure.plot(analysis.table, args.plot)
    return _conclude(analysis.table, to)


def check(args: Namespace) -> int:
    """The structure of the model, with no sign decided."""
    to = destination(args, args.model)
    study = examine(args.model, make_request(**question(args))).study
    assert study
    if to.format == "json":
        to.write(serial.dumps(structure_dict(study)))
    else:
        to.draw(partial(print_structure, study))
    return _conclude(study.table, to)


def patterns(args: Namespace) -> int:
    """The sign vectors that can occur together."""
    if len(args.perturb) > 1:
        raise UsageError("patterns are for one input; give --perturb once")
    if args.rows and args.method != "sieve":
        say("sbmlsign: --rows has no effect without --method sieve")
    to = destination(args, args.model)
    started = time.monotonic()
    analysis = _analyse(args)
    table = analysis.table
    if table.status == "analysed":
        left = args.time_limit and max(args.time_limit - (time.monotonic() - started), 1e-3)
        how = args.method, args.rows or "sparse", args.limit
        try:
            found = analysis.patterns(table.inputs[0].id, *how, left)
            table = replace(table, patterns=found)
        except NotApplicableError as refusal:
            table = replace(table, status=refusal.status, reason=str(refusal), cells=())
    _deliver(table, to)
    if args.plot and table.patterns:
        figure.plot(table, args.plot)
    return _conclude(table, to)


def explain(args: Namespace) -> int:
    """The argument for one cell, or its certificate."""
    to = destination(args, args.model)
    analysis, output = _analyse_output(args)
    table = analysis.table
    if output is None:
        _deliver(table, to)
    else:
        explanation = analysis.explainer.explain(0, output)
        if to.format == "json":
            to.write(serial.dumps(explanation.to_dict()))
        else:
            to.write(f"{explanation}\n")
    return _conclude(table, to)


def levers(args: Namespace) -> int:
    """The inputs with a proved effect on one output."""
    to = destination(args, args.model)
    analysis, output = _analyse_output(args)
    table = analysis.table
    if output is None:
        _deliver(table, to)
    elif to.format == "table":
        to.draw(partial(terminal.print_levers, table, output, args.direction))
    else:
        _deliver_levers(table, output, args.direction, to)
    return _conclude(table, to)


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
    _deliver(column, to, {"output": table.outputs[output].id, "goal": goal, "levers": moves})


def _analyse(args: Namespace, **changes: Any) -> Analysis:
    analysis = analyse(args.model, make_request(**question(args) | changes), args.time_limit)
    _refuse_output_as_file(args, analysis)
    return analysis


def _refuse_output_as_file(args: Namespace, analysis: Analysis) -> None:
    """``--output MAPK_PP`` is far more often a slip for --show than the name of a file."""
    network = analysis.study.network if analysis.study else None
    if args.file and network:
        ids = [*(s.id for s in network.species), *(r.id for r in network.reactions), *network.rules]
        ids += [item.id for item in analysis.table.outputs]
        if args.file in ids or args.file in map(network.names.get, ids):
            raise UsageError(
                f"--output names the file to write, and {args.file} is an output of the model. For "
                f"that column use --show {shlex.quote(args.file)}; for a file, -o ./{args.file}"
            )


def _explored(analysis: Analysis, sets: Design | None, args: Namespace) -> Analysis:
    if sets is None or analysis.table.status != "analysed":
        return analysis
    with progress("exploring", args.quiet) as report:
        return analysis.explored(sets, args.time_limit, report)


def _analyse_output(args: Namespace) -> tuple[Analysis, int | None]:
    """The result, and the position of OUTPUT in it unless the method does not apply.

    Fluxes cost a second problem, so they are added only if OUTPUT is nothing else, or if the
    model comes through a pipe and cannot be read again.
    """
    if not args.fluxes and not _is_piped(args.model):
        analysis = _analyse(args)
        with suppress(UsageError):
            return analysis, _position(args.output, analysis)
    analysis = _analyse(args, fluxes=True)
    return analysis, _position(args.output, analysis)


def _is_piped(model: str) -> bool:
    with suppress(OSError):
        return model == "-" or Path(model).is_fifo()
    return False


def _position(output: str, analysis: Analysis) -> int | None:
    if analysis.table.status != "analysed":
        return None
    return analysis.column(output)


def _deliver(table: SignTable, to: Destination, extra: dict[str, Any] | None = None) -> None:
    if to.format == "json":
        to.write(serial.to_json(table, extra))
    elif to.format == "csv":
        to.write(csv.to_csv(table))
    elif to.format == "html":
        from sbmlsign.report.html import to_html

        to.write(to_html(table))
    else:
        to.draw(partial(terminal.print_patterns if table.patterns else terminal.print_table, table))


def _conclude(table: SignTable, to: Destination) -> int:
    """The exit status. Its cause is said too, unless the report on the screen has just said it."""
    on_screen = to.format == "table" and not to.file and sys.stdout.isatty()
    code, causes = status.DONE, []
    if table.status != "analysed":
        code, causes = status.NOT_APPLICABLE, [f"{table.status}: {table.reason}"]
    elif found := table.contradictions[:_MOST_CONTRADICTIONS_SAID]:
        code, causes = status.CONTRADICTED, [f"contradicted: {c['message']}" for c in found]
    if to.format != "table" or to.file:
        causes = [*remarks.alerts(table), *causes]
    for cause in () if on_screen else causes:
        say(f"sbmlsign: {cause}")
    return code


COMMANDS = {
    "analyze": analyze,
    "explore": analyze,
    "validate": analyze,
    "check": check,
    "patterns": patterns,
    "explain": explain,
    "levers": levers,
}
