"""The command line: `betatail estimate` and `betatail fit`."""

from __future__ import annotations

from collections.abc import Sequence

from betatail._cli import console
from betatail._cli.arguments import parse_arguments
from betatail._cli.messages import in_options
from betatail._files.errors import InputError, require_extra


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. No failure shows a traceback."""
    console.prepare()
    try:
        arguments = parse_arguments(argv)
        require_extra("cli", "reading files", "pandas", "pyarrow")
        # Only now, so that --help needs no extra.
        from betatail._cli.commands import run

        run(arguments)
    except KeyboardInterrupt:
        console.tell("interrupted")
        return 130
    except BrokenPipeError:
        return 141
    except InputError as error:
        console.tell(f"error: {error}")
    except MemoryError as error:
        console.tell(f"error: {in_options(str(error)) or 'out of memory'}. Use fewer rows or --columns.")
    except ValueError as error:
        console.tell(f"error: {in_options(str(error))}")
    except Exception as error:
        console.tell(f"error: unexpected {type(error).__name__}: {error}. This is a fault in betatail.")
    else:
        return 0
    return 1
