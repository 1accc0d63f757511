"""The groups of options that commands share, each defined once, and what they ask for."""

from argparse import ArgumentParser, Namespace
from pathlib import PurePath
from typing import Any

from sbmlsign.cli import values
from sbmlsign.errors import UsageError
from sbmlsign.request import DEFAULT_INPUTS

_FORMAT_OF = {".json": "json", ".csv": "csv", ".html": "html", ".htm": "html"}


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        type=values.filled,
        help="an SBML or Antimony file, an archive, a BioModels id, or - for standard input",
    )


def add_question(parser: ArgumentParser, *, perturb: bool = True, seconds: float = 0) -> None:
    """What to perturb, what to watch and what to assume. ``seconds`` is the default time limit."""
    add = parser.add_argument_group("what to analyse").add_argument
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add(
        "--inputs",
        metavar="KINDS",
        type=values.kinds,
        default=DEFAULT_INPUTS,
        help="any of totals, parameters, boundary, initial, with commas, or all "
        "(default: the first three)",
    )
    if perturb:
        add(
            "--perturb",
            metavar="INPUT",
            help="one input instead, such as total:E, k1, J1.k1 or init:S (repeatable)",
            **repeated,
        )
    add(
        "--observe",
        metavar="NAME=EXPR",
        type=values.observation,
        help='one more output, such as "x=E+C" (repeatable)',
        **repeated,
    )
    add(
        "--constraint",
        metavar="EXPR",
        help="an expression that keeps its value at steady state (repeatable)",
        **repeated,
    )
    add(
        "--absent",
        metavar="SPECIES",
        help="a species that is zero at the steady state (repeatable)",
        **repeated,
    )
    add("--fluxes", action="store_true", help="take the rates of reactions as outputs too")
    add("--strict", action="store_true", help="refuse a model outside the paper's assumptions")
    add(
        "--time-limit",
        metavar="SECONDS",
        type=values.seconds,
        default=seconds or None,
        help="leave cells undecided after this long; simulation gets as long again "
        + (f"(default: {seconds:g} a model)" if seconds else "(default: no limit)"),
    )
    add("--biomodels-url", metavar="URL", help="where to download BioModels entries from")


def add_simulation(parser: ArgumentParser, *, always: bool = False) -> None:
    add = parser.add_argument_group("simulation (needs tellurium)").add_argument
    if always:
        parser.set_defaults(validate=True)
    else:
        add("--validate", action="store_true", help="check the signs by finite differences")
    add(
        "--samples",
        metavar="N",
        type=values.whole(0),
        help="random parameter sets to check besides the model's own (default: 0)",
    )
    add("--seed", metavar="N", type=values.whole(0), help="seed of those sets (default: 0)")


def add_output(parser: ArgumentParser, *formats: str, plot: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    parser.set_defaults(formats=formats, plot=None)
    add("--format", choices=formats, help="default: as the ending of FILE says, else table")
    add(
        "-o",
        "--output",
        dest="file",
        metavar="FILE",
        type=values.filled,
        help="write to FILE, not to standard output",
    )
    if plot:
        add(
            "--plot",
            metavar="FILE",
            type=values.filled,
            help="also draw the table, as .png, .svg or .pdf (needs matplotlib)",
        )
    add_quiet(add)


def add_quiet(add: Any) -> None:
    add("-q", "--quiet", action="store_true", help="show no progress")


def question(args: Namespace) -> dict[str, Any]:
    """The keywords of ``sbmlsign.check``; ``analyze`` takes the time limit besides."""
    observe: dict[str, str] = {}
    for name, expression in args.observe:
        if observe.setdefault(name, expression) != expression:
            raise UsageError(f"--observe defines {name!r} twice; give each output its own name")
    return {
        "inputs": args.inputs,
        "perturb": args.perturb,
        "observe": observe,
        "constraints": args.constraint,
        "absent": args.absent,
        "fluxes": args.fluxes,
        "strict": args.strict,
        "base_url": args.biomodels_url,
    }


def simulation(args: Namespace) -> dict[str, Any] | None:
    """The keywords of ``Result.validate``, if it is wanted. Raises at once if it cannot run."""
    if not args.validate:
        if args.samples is not None or args.seed is not None:
            raise UsageError("--samples and --seed are for simulation; add --validate")
        return None
    from sbmlsign.validation.check import require_tellurium

    require_tellurium()
    return {"samples": args.samples or 0, "seed": args.seed or 0}


def chosen_format(args: Namespace) -> str:
    """The format that was asked for, or else the one that the output file's ending stands for."""
    suffix = PurePath(args.file or "").suffix.lower()
    if not args.format and suffix in (".png", ".svg", ".pdf", ".xlsx"):
        raise UsageError(f"-o writes no {suffix}; use --plot for a figure, or .csv for a sheet")
    implied = _FORMAT_OF.get(suffix, "table")
    if not args.format and implied not in args.formats:
        raise UsageError(f"{args.command} writes {' or '.join(args.formats)}, not {implied}")
    return args.format or implied
