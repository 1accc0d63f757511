"""The batch command beside libsbml merely reading the same files, each with two processes."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from census import summarise

READ = "import sys, libsbml\nfor path in sys.argv[1:]: libsbml.readSBMLFromFile(path)"
HEAVY = ("sympy", "libsbml", "pysat", "highspy", "flint", "numpy", "scipy")


def timed(*commands: list[str]) -> float:
    start = time.perf_counter()
    for process in [subprocess.Popen(each, stdout=subprocess.DEVNULL) for each in commands]:
        if process.wait():
            raise SystemExit(f"failed: {process.args[:5]}")
    return time.perf_counter() - start


def beside_libsbml(shared: Path) -> None:
    folder = shared / "biomodels"
    files = [str(path) for path in sorted(folder.iterdir(), key=lambda path: path.stat().st_size)]
    reading = timed(*[[sys.executable, "-c", READ, *files[i::2]] for i in range(2)])
    with tempfile.TemporaryDirectory() as scratch:
        runs = [Path(scratch, name) for name in "ab"]
        command = [
            sys.executable,
            "-m",
            "sbmlsign",
            "batch",
            str(folder),
            "--jobs",
            "2",
            "-q",
            "-o",
        ]
        seconds = min(timed([*command, str(run)]) for run in runs)
        print(
            f"batch {seconds:.1f} s, libsbml {reading:.1f} s: {seconds / reading:.1f} times as long"
        )
        differing = [
            p.name for p in runs[0].iterdir() if p.read_bytes() != (runs[1] / p.name).read_bytes()
        ]
        print(f"files that differ between two runs: {differing or 'none'}")
        summarise(runs[0], shared)


def start_up() -> None:
    for label, arguments in (
        ("--help", ["-m", "sbmlsign", "--help"]),
        ("import", ["-c", "import sbmlsign"]),
    ):
        command = [sys.executable, "-X", "importtime", *arguments]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
        seconds = min(timed([sys.executable, *arguments]) for _ in range(5))
        print(f"{label}: {seconds * 1e3:.0f} ms; heavy modules: {sorted(loaded & set(HEAVY))}")
