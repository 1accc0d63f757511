"""Standard output and standard error, in whatever state they come."""

import errno
import io
import os
import sys
from contextlib import suppress

from sbmlsign.errors import UsageError


def prepare() -> None:
    """A stream that is closed swallows text, and one that lacks a character shows its code."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def write(text: str, *, as_utf8: bool = False) -> None:
    """Put ``text`` on standard output: ``as_utf8`` if it is data, else as the terminal wants it."""
    try:
        if as_utf8 and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.flush()
            # Without a buffer, as under python -u, one write may take only a part.
            rest = memoryview(text.encode(errors="backslashreplace"))
            while rest:
                rest = rest[sys.stdout.buffer.write(rest) :]
        else:
            sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        if sys.platform == "win32" and error.errno == errno.EINVAL:  # its word for a closed pipe
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
        raise UsageError(f"cannot write to standard output: {error.strerror}") from error


def say(message: str) -> None:
    """One line on standard error. Text from a model cannot break it or steer the terminal."""
    line = " ".join(message.splitlines())
    line = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
    try:
        print(line, file=sys.stderr, flush=True)
    except OSError:  # nobody is listening, which is no reason to lose the result
        _discard(sys.stderr)


def _discard(stream: object) -> None:
    """Send the rest nowhere, or Python would complain of it as it exits."""
    if isinstance(stream, io.TextIOWrapper):
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
