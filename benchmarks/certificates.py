"""Make a certificate for the cells of some models, and have the checker judge each.

python benchmarks/certificates.py models/*.xml
"""

import argparse
import json
import sys
import time
from collections import Counter
from collections.abc import Iterator

import sbmlsign
from sbmlsign.checker import CertificateError, check_certificate
from sbmlsign.errors import SbmlSignError


def judge(result: sbmlsign.Result, most: int | None) -> Iterator[list[str]]:
    """For each cell but the zeros, what it counts as. ``most`` takes evenly spaced ones."""
    table = result._analysis.table
    cells = [
        (source, output, cell)
        for source, row in zip(table.inputs, table.cells, strict=True)
        for output, cell in zip(table.outputs, row, strict=True)
        if cell.sign not in ("0", "undecided")
    ]
    for source, output, cell in cells[:: -(-len(cells) // most) if most and cells else 1]:
        try:
            certificate = result.explain(source.id, output.id).to_dict()
            check_certificate(json.loads(json.dumps(certificate)))
        except (CertificateError, SbmlSignError) as error:
            print(f"  FAILED {source.id} {output.id} {cell.sign} {cell.holds}: {error}")
            yield ["failed"]
            continue
        weak = ["weak"] if cell.sign in ("0+", "0-") else []
        yield ["accepted", cell.holds or certificate["cause"], output.kind, *weak]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+")
    parser.add_argument("--most", type=int, help="cells a model; by default all")
    parser.add_argument("--species", type=int, default=sys.maxsize, help="skip larger models")
    parser.add_argument("--count", type=int, help="stop after this many models with such cells")
    args = parser.parse_args()
    total: Counter[str] = Counter()
    for path in args.models:
        try:
            if len(sbmlsign.check(path).species) > args.species:
                continue
            result = sbmlsign.analyze(path, fluxes=True)
        except SbmlSignError as error:
            print(f"{path}: {error}")
            continue
        if result.status == "analysed":
            started = time.perf_counter()
            counts = Counter(kind for kinds in judge(result, args.most) for kind in kinds)
            took = time.perf_counter() - started
            size = f"{len(result.species)} species, {counts['accepted']} accepted"
            print(f"{result.model}: {size}, {took:.1f} s", flush=True)
            total.update(counts, models=int(bool(counts)))
            if total["models"] == args.count:
                break
    print(json.dumps(total, sort_keys=True))
    return bool(total["failed"])


if __name__ == "__main__":
    sys.exit(main())
