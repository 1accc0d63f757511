"""The compare command."""

from argparse import Namespace

from sbmlsign.analysis import analyse, compared
from sbmlsign.cli import status
from sbmlsign.cli.destination import destination
from sbmlsign.cli.options import question
from sbmlsign.cli.progress import progress
from sbmlsign.cli.streams import say
from sbmlsign.findings import listing
from sbmlsign.observations import read_observations
from sbmlsign.report import comparison as report
from sbmlsign.request import make_request


def compare(args: Namespace) -> int:
    """Hold models against a table of experiments."""
    for source in args.models:
        destination(args, source)
    to = destination(args, args.experiments)
    observations = read_observations(args.experiments)
    request = make_request(**question(args), expected=observations)
    analyses = []
    with progress("analysing", args.quiet) as advance:
        for model in args.models:
            analyses.append(analyse(model, request, args.time_limit))
            advance(len(analyses), len(args.models))
    found = compared(analyses, observations)
    to.write(report.to_json(found))
    if found.refuted:
        say(f"sbmlsign: the experiments refute {listing(found.refuted)}")
        return status.CONTRADICTED
    for each in (refused := [each for each in found.models if each.consistent is None]):
        say(f"sbmlsign: {each.model}: {each.status}: {each.reason}")
    return status.NOT_APPLICABLE if refused else status.DONE
