"""The explain command."""

from argparse import Namespace

from sbmlsign.cli.destination import destination
from sbmlsign.cli.steps import analysed_for_output, conclude, deliver
from sbmlsign.errors import UsageError
from sbmlsign.report import serial


def explain(args: Namespace) -> int:
    """The argument for one cell, or its certificate."""
    if not (args.input and args.output):
        raise UsageError("give an INPUT and an OUTPUT, as in: sbmlsign explain MODEL total:E P")
    args.perturb = [args.input]
    to = destination(args, args.model)
    analysis, output = analysed_for_output(args)
    table = analysis.table
    if output is None:
        deliver(table, to)
    else:
        explanation = analysis.explainer.explain(0, output)
        if to.format == "json":
            to.write(serial.dumps(explanation.to_dict()))
        else:
            to.write(f"{explanation}\n")
    return conclude(table, to)
