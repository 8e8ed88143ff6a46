"""Write api.md, beside this file, from the docstrings. A test checks that the two agree."""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path

import betatail
import betatail.plot

PAGE = Path(__file__).with_name("api.md")
SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
LISTS = {"Parameters", "Attributes", "Returns", "Raises", "Warns"}
GROUPS = {
    "Estimators": "EmpiricalTail EmpiricalCopula Correction",
    "Results": "BootstrapResult Interval Diagnostics BetatailWarning",
    "Models and fitting": "Logistic MaxLinear BrownResnick HuslerReiss Clayton fit FitResult",
}


def signature(function: Callable[..., object]) -> str:
    """Without annotations, which the docstrings put in words."""
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters if p.name != "self"]))


def bullets(section: str) -> str:
    items = []
    for entry in re.split(r"\n(?=\S)", section):
        head, _, body = entry.partition("\n")
        name, colon, kind = head.partition(" : ")
        items.append(f"- `{name}` ({kind})" if colon or " " not in name else f"- {name}")
        items[-1] = items[-1].removesuffix(" ()") + (f": {' '.join(body.split())}" if body else "")
    return "\n".join(items)


def markdown(item: object) -> Iterator[str]:
    summary, *sections = SECTION.split((inspect.getdoc(item) or "").replace("``", "`"))
    yield summary.strip()
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        body = textwrap.dedent(text).strip()
        yield f"*{title}*"
        if title == "Examples":
            yield f"```text\n{body}\n```"  # they run as doctests, where they are written
        else:
            yield bullets(body) if title in LISTS else body


def members(kind: type, described: dict[object, str]) -> Iterator[str]:
    """Methods and properties. One that several classes inherit is described under the first."""
    shared = []
    for name in sorted(name for name in dir(kind) if not name.startswith("_")):
        member = inspect.getattr_static(kind, name)
        if not (isinstance(member, property) or inspect.isfunction(member)):
            continue
        if member in described:
            shared.append(f"[`{name}`](#{described[member]})")
            continue
        described[member] = f"{kind.__name__}{name}".lower()
        yield f"#### `{kind.__name__}.{name}`"
        if inspect.isfunction(member):
            yield f"`{name}{signature(member)}`"
        yield from markdown(getattr(kind, name))
    if shared:
        yield f"Also: {', '.join(shared)}."


def render() -> str:
    groups = {title: names.split() for title, names in GROUPS.items()}
    placed = {"plot"}.union(*groups.values())
    groups["Functions"] = [name for name in betatail.__all__ if name not in placed]
    groups["Plots"] = [f"plot.{name}" for name in betatail.plot.__all__]
    parts = ["# API reference", "Made from the docstrings by `docs/make_api.py`."]
    described: dict[object, str] = {}
    for title, names in groups.items():
        parts.append(f"## {title}")
        for name in names:
            item = getattr(betatail.plot if "." in name else betatail, name.removeprefix("plot."))
            parts.append(f"### `{name}`")
            if inspect.isfunction(item) or (title != "Results" and name != "FitResult"):
                parts.append(f"`betatail.{name}{signature(item)}`")
            parts += markdown(item)
            if inspect.isclass(item):
                parts += members(item, described)
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
