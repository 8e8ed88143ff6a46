"""The core's checks on values themselves: series that wander, codes for missing values, and counters."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence

from betatail import _core
from betatail._base.checks import FloatArray
from betatail._base.terms import either, option
from betatail._base.warning import Doubt, verbatim, worded

# The kinds that both a reader and an estimator can find in one table.
OF_A_TABLE = frozenset({"wander", "fill", "counter", "gaps", "role"})


def remedies(
    columns: Sequence[Hashable], *, reading: bool = False
) -> dict[str, Callable[[_core.Doubt], str]]:
    """For `worded`. While reading a file, and on the command line, the reader's options are the remedy."""

    def with_options(words: Callable[[_core.Doubt], str]) -> Callable[[_core.Doubt], str]:
        return lambda record: (
            verbatim(words(record)) if reading else either(record.remedy, verbatim(words(record)))
        )

    def wander(record: _core.Doubt) -> str:
        return (
            f"for prices give {option('returns', True)}, and for other levels {option('differences', True)}"
        )

    def fill(record: _core.Doubt) -> str:
        column = str(columns[record.columns[0]]) if len(record.columns) == 1 else None
        code = repr(record.numbers["code"]).removesuffix(".0")
        return f"if it marks a missing value, give {option('na', code, column=column)}"

    def counter(record: _core.Doubt) -> str:
        return f"if it is no measurement, give {option('exclude', str(columns[record.columns[0]]))}"

    return {"wander": with_options(wander), "fill": with_options(fill), "counter": with_options(counter)}


def doubts_of_file(columns: Iterable[FloatArray], names: Sequence[str]) -> list[Doubt]:
    """For columns of one length that were read from a file. They may hold NaN."""
    records = _core.value_doubts([(column, None, "") for column in columns], 0)
    return worded(records, names, remedies(names, reading=True))
