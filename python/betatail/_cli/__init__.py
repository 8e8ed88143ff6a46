"""The command line."""

from __future__ import annotations

import importlib
from argparse import Namespace
from collections.abc import Sequence

from betatail._base.terms import spelt_by
from betatail._cli import console
from betatail._cli.notes import Notes
from betatail._cli.parser import parse_arguments
from betatail._cli.spelling import as_flag
from betatail._files.errors import require_extra


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. No failure shows a traceback."""
    console.prepare()
    try:
        arguments = parse_arguments(argv)
        require_extra("cli", "reading files", "pandas", "pyarrow")
        with spelt_by(as_flag):
            _run(arguments)
    except KeyboardInterrupt:
        console.tell("interrupted")
        return 130
    except BrokenPipeError:
        return 141
    except MemoryError as error:
        console.tell(f"error: {str(error) or 'out of memory'}. Use fewer rows or --columns.")
    except ValueError as error:
        console.tell(f"error: {error}")
    except Exception as error:
        console.tell(f"error: unexpected {type(error).__name__}: {error}. This is a fault in betatail.")
    else:
        return 0
    return 1


def _run(arguments: Namespace) -> None:
    notes = Notes()
    try:
        importlib.import_module(f"betatail._cli.{arguments.command}.work").run(arguments, notes)
    finally:  # Last, so that they are on the screen when the command ends, however it ends.
        for text in notes.texts:
            console.tell(f"warning: {text}")
