"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sbmlsign.cli.streams import say

_SECONDS_BETWEEN_LINES = 5.0

Report = Callable[..., None]


@contextmanager
def progress(task: str, quiet: bool) -> Iterator[Report]:
    """Gives ``report(done, total, note="")``.

    In a log, a report with a note is always a line; one without is a line only now and then.
    """
    if quiet:
        yield lambda *_: None
    elif sys.stderr.isatty():
        with _bar(task) as report:
            yield report
    else:
        yield _lines(task)


def _lines(task: str) -> Report:
    last = time.monotonic()

    def report(done: int, total: int, note: str = "") -> None:
        nonlocal last
        if note or time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            say(f"[{done}/{total}] {note or task}")
            last = time.monotonic()

    return report


@contextmanager
def _bar(task: str) -> Iterator[Report]:
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    with bars.Progress(
        bars.TextColumn(task),
        bars.BarColumn(),
        bars.TaskProgressColumn("{task.completed}/{task.total}"),
        bars.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as bar:
        line = bar.add_task(task, total=None)
        yield lambda done, total, note="": bar.update(line, completed=done, total=total)
