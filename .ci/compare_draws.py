"""usage: compare_draws.py FILE...

Compares files from tests/cpp/test_draws.cpp. Builds must agree to the bit, unless they have another maths
library, whose exp and log may round the other way.
"""

import struct
import sys
from collections import defaultdict
from pathlib import Path

OTHER_MATHS = {"draws-arm", "draws-windows"}
TOLERANCE = 1e-9  # of the largest value in a matrix


def read(path: Path) -> list[tuple[str, list[float]]]:
    lines = [line.split() for line in path.read_text().splitlines()]
    return [
        (label, [struct.unpack(">d", bytes.fromhex(w.zfill(16)))[0] for w in words])
        for label, *words in lines
    ]


def agrees(reference: Path, other: Path) -> bool:
    if reference.read_bytes() == other.read_bytes():
        print(f"{other.stem}: the same bits as {reference.stem}")
        return True
    errors = defaultdict(list)
    for (label, expected), (_, found) in zip(read(reference), read(other), strict=True):
        scale = max((abs(value) for value in expected if abs(value) < float("inf")), default=0) or 1
        errors[label] += [0 if a == b else abs(a - b) / scale for a, b in zip(expected, found, strict=True)]
    for label, values in errors.items():
        share = f"{sum(map(bool, values))} of {len(values)}"
        print(f"{other.stem}, {label}: {share} differ, by {max(values):.1g} at most")
    return other.stem in OTHER_MATHS and all(e <= TOLERANCE for values in errors.values() for e in values)


if __name__ == "__main__":
    first, *others = sorted(map(Path, sys.argv[1:]), key=lambda path: path.stem in OTHER_MATHS)
    verdicts = [agrees(first, other) for other in others]
    sys.exit(0 if all(verdicts) else 1)
