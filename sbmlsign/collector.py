"""Python's collector of cycles, slowed while a model is analysed.

An analysis makes many small objects, most of which live to its end. At the usual pace the collector
searches them again and again, and now and then all else that the process holds.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 100_000


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """The pace is put back afterwards. One that is slow already, or off, is left alone."""
    first, *others = gc.get_threshold()
    if not 0 < first < _NEW_OBJECTS:
        yield
        return
    gc.set_threshold(_NEW_OBJECTS, *others)
    try:
        yield
    finally:
        gc.set_threshold(first, *others)
