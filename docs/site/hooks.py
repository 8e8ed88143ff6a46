"""MkDocs hooks that let the same pages be read in the repository and as a site."""

from __future__ import annotations

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

README = Path(__file__).resolve().parents[2] / "README.md"
LINK_OUT_OF_THE_MANUAL = re.compile(r"\[([^\[\]]+)\]\(\.\./[^)]*\)")


def on_files(files: Files, config: MkDocsConfig) -> None:
    """The README is the front page, so its links start one folder further down."""
    text = re.sub(r"\]\((?!\w+:|#)", "](../", README.read_text("utf-8")).replace("](../docs/", "](")
    files.append(File.generated(config, "index.md", content=text))


def on_page_markdown(markdown: str, **_: object) -> str:
    """The site has no copy of the sources, so a link to one becomes its text."""
    return LINK_OUT_OF_THE_MANUAL.sub(r"\1", markdown)
