"""A record as a page for people to read."""

from __future__ import annotations

import itertools
import math
import textwrap
from collections.abc import Sequence

import numpy as np

from betatail._base.text import format_table, printable
from betatail._cli import meaning
from betatail._cli.record import Record
from betatail._files.errors import count, listing
from betatail._files.options import DECIMAL_MARKS, DELIMITERS
from betatail._files.reader import file_label

_WIDTH = 100
_ALL_ROWS, _SOME_ROWS = 21, 10


def of_estimate(record: Record) -> str:
    names, chi = record["columns"], record["chi"]
    level = f"{100 * record['confidence_level']:g}%"
    blocks = record["block_length"]
    resampling = (
        f"{level}, from {record['n_resamples']:,} {record['resampler']} resamples, seed {record['seed']}; "
        + (f"in blocks of {count(blocks, 'row')}" if blocks > 1 else "rows taken as independent")
    )
    limits = ("estimate", "low", "high")
    whole = [f"{record['extremal_coefficient'][key]:.3f}" for key in limits]
    pairs = sorted(itertools.combinations(range(len(names)), 2), key=lambda pair: -chi["estimate"][pair])
    shown = pairs if len(pairs) <= _ALL_ROWS else pairs[:_SOME_ROWS]
    table = format_table(
        ("pair", "", "chi", "low", "high"),
        [(names[i], names[j], *(f"{chi[key][i, j]:.3f}" for key in limits)) for i, j in shown],
    )
    which = (
        "" if shown is pairs else f"\nThe {len(shown)} strongest of {len(pairs):,} pairs (--json has all):"
    )
    return _page(
        _facts([*_reading(record), ("Intervals", resampling)]),
        f"Extremal coefficient (1: always extreme together; {len(names)}: independent extremes)\n"
        + _indent(format_table(limits, [whole])),
        f"Chi, the chance that one of a pair is extreme when the other is{which}\n{_indent(table)}",
        *map(_fill, meaning.of_estimate(record, pairs)),
        _pointer(record),
    )


def of_fit(record: Record) -> str:
    facts = _reading(record)
    if sites := record["locations"]:
        how = f"by the names in {sites['matched_by']}" if sites["matched_by"] else "to the columns by order"
        axes = " and ".join(sites["columns"]) + (", projected to km" if sites["projected"] else "")
        facts.append(("Locations", f"{file_label(sites['file'])}: {axes}; matched {how}"))
    seed = f"; seed {record['seed']}" if record["correction"] else ""
    facts.append(
        ("Model", f"{record['model']}, with {record['weights']} weights; rows taken as independent{seed}")
    )
    test = record["goodness_of_fit"]
    return _page(
        _facts(facts),
        _parameters(record),
        "Goodness of fit: "
        + (
            f"chi-square {test['statistic']:.1f} on {count(test['df'], 'degree')} of freedom, "
            + (f"p = {test['pvalue']:.2g}" if test["pvalue"] >= 1e-4 else "p < 0.0001")
            if test
            else "no degrees of freedom are left to test it"
        ),
        *map(_fill, meaning.of_fit(record)),
        _pointer(record),
    )


def _parameters(record: Record) -> str:
    names, rows = record["columns"], []
    for name, value in record["params"].items():
        for place in np.ndindex(np.shape(value)):
            if name == "variogram" and place[0] >= place[1]:
                continue
            other = place and (names[place[1]] if name == "variogram" else f"factor {place[1] + 1}")
            label = f"{name}[{names[place[0]]}, {other}]" if place else name
            error = float(np.asarray(record["standard_error"][name])[place])
            rows.append(
                (label, float(np.asarray(value)[place]), error if math.isfinite(error) else "unknown")
            )
    table = format_table(("parameter", "estimate", "standard error"), rows[: 3 * _ALL_ROWS])
    rest = len(rows) - 3 * _ALL_ROWS
    return _indent(table + (f"\n... and {rest:,} more (--json has all)" if rest > 0 else ""))


def _reading(record: Record) -> list[tuple[str, str]]:
    source, names, n, k = record["input"], record["columns"], record["n"], record["k"]
    line = "line" if source["format"] == "text" else "row"
    form = [f"sheet {source['sheet']}" if source["sheet"] else "Parquet"]
    if source["format"] == "text":
        delimiter = next(
            (word for word, mark in DELIMITERS.items() if mark == source["delimiter"]), source["delimiter"]
        )
        form = [f"{delimiter}-separated", source["encoding"]]
    form += [f"decimal {word}" for word, mark in DECIMAL_MARKS.items() if mark == source["decimal"]]
    if source["format"] != "parquet":
        form.append(f"names on {line} {source['header_line']}" if source["header_line"] else "no header")
    if skipped := source["skipped_lines"]:
        form.append(f"passed over {line}{'s' * (len(skipped) > 1)} {listing(_ranges(skipped), 6)}")

    rows = [f"{n:,} used"]
    if incomplete := source["rows_dropped"] - source["ragged_rows"]:
        gaps = sorted(source["missing"].items(), key=lambda item: -item[1])
        rows.append(
            f"{incomplete:,} dropped for missing values ({listing((f'{c}: {m:,}' for c, m in gaps), 8)})"
        )
    if source["ragged_rows"]:
        rows.append(f"{source['ragged_rows']:,} dropped for too many or too few cells")
    left_out = [
        f"{listing((column['name'] for column in group), 8)} ({detail})"
        for detail, group in itertools.groupby(source["skipped_columns"], key=lambda column: column["detail"])
    ]
    extreme = "largest" if record["side"] == "upper" else "smallest"
    threshold = (
        f"automatic; extrapolated to the far tail from thresholds around it, which --k {k:.10g} does not do"
        if record["correction"] == "extrapolate"
        else f"the {extreme} {100 * k / n:.3g}% of each column"
    )
    threshold += "; not smoothed" * (record["smoothing"] == "none")
    return [
        ("File", f"{file_label(source['file'])} ({', '.join(form)})"),
        ("Rows", "; ".join(rows) + ("" if source["rows_dropped"] else "; none dropped")),
        ("Columns", f"{len(names):,} used: {listing(names, 40)}"),
        *[("Left out", listing(left_out))] * bool(left_out),
        ("Tail", f"{record['side']}; k = {k:,.10g} ({threshold})"),
    ]


def _ranges(lines: Sequence[int]) -> list[str]:
    runs = [
        [line for _, line in run] for _, run in itertools.groupby(enumerate(lines), lambda p: p[1] - p[0])
    ]
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def _pointer(record: Record) -> str:
    """So that a report saved without standard error still shows that there was doubt."""
    if not (number := len(record["warnings"])):
        return ""
    which = f"{number} warnings" if number > 1 else "warning"
    return _fill(f"{meaning.caveat(record)}Read this with the {which} on standard error.")


def _facts(facts: list[tuple[str, str]]) -> str:
    return "\n".join(_fill(text, f"{label:<11}") for label, text in facts)


def _fill(text: str, label: str = "") -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _indent(table: str) -> str:
    return textwrap.indent(table, "  ")


def _page(*paragraphs: str) -> str:
    return "\n\n".join(filter(None, paragraphs))
