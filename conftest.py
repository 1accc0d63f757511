"""The examples in docstrings run in the root of the clone, and skip without their extra."""

import re
from importlib.util import find_spec
from pathlib import Path

import pytest

EXTRAS = {"validate": "tellurium", "plot": "matplotlib", "frame": "pandas"}


@pytest.fixture(autouse=True)
def _docstring_examples(request, monkeypatch):
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(Path(__file__).parent)
        for extra in re.findall(r"extra ``(\w+)``", request.node.dtest.docstring):
            if not find_spec(EXTRAS.get(extra, extra)):
                pytest.skip(f"needs the extra {extra}")
