"""The Python blocks of the README and the manual run, top to bottom on each page, and then its commands."""

import doctest
import re
import shlex
import shutil
import sys
import textwrap
import types
from pathlib import Path

import pytest

import betatail
from betatail._cli import main

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PYTHON_BLOCK = re.compile(r"^( *)```(?:python|py|pycon)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
ANY_BLOCK = re.compile(r"^( *)```.*?^\1```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^betatail (.*)", re.MULTILINE)


def commands(page):
    """The lines that call betatail in `sh` blocks. A tutorial's transcripts have a script of their own."""
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [shlex.split(line, comments=True) for line in COMMAND.findall("".join(blocks))]


def run_page(page, namespace):
    text = page.read_text(encoding="utf-8")
    for block in PYTHON_BLOCK.finditer(text):
        code, line = textwrap.dedent(block[2]), text.count("\n", 0, block.start(2))
        if code.startswith(">>>"):
            session = doctest.DocTestParser().get_doctest(code, namespace, page.name, str(page), line)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            assert not runner.run(session, clear_globs=False).failed
            namespace.update(session.globs)
        else:
            # The blank lines make a traceback name the page's own line.
            exec(compile("\n" * line + code, str(page), "exec"), namespace)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if PYTHON_BLOCK.search(page.read_text("utf-8")) or commands(page)],
    ids=lambda p: p.name,
)
@pytest.mark.filterwarnings("ignore:slow swings in volatility")  # The tutorial on stocks speaks of it.
def test_blocks_run(page, tmp_path, monkeypatch):
    import matplotlib.pyplot as plt

    plt.close("all")
    plt.switch_backend("Agg")
    monkeypatch.setattr(plt, "show", lambda *args, **kwargs: None)
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    # A module of its own, so that what a page defines can be pickled.
    module = types.ModuleType("page")
    monkeypatch.setitem(sys.modules, "page", module)
    try:
        run_page(page, vars(module))
        for arguments in commands(page):
            assert main(arguments) == 0, arguments
    finally:
        plt.close("all")


def test_the_readmes_commands_run_and_print_what_it_shows(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    text = (ROOT / "README.md").read_text("utf-8")
    lines = re.findall(r"^(?:\$ )?\./run betatail (.*)", text, re.MULTILINE)
    for line in lines:  # Pictures have tests of their own.
        assert main(shlex.split(re.sub(r"--plot \S+", "", line), comments=True)) == 0
    shown = re.search(r"^\$ .*?\n(.*?)^```", text, re.MULTILINE | re.DOTALL)[1].splitlines()
    assert set(shown) <= set(capsys.readouterr().out.splitlines())


def test_a_faulty_block_fails_at_its_line(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nx = 0\n```\n\n- Text\n\n  ```python\n  1 / x\n  ```\n")
    with pytest.raises(ZeroDivisionError) as error:
        run_page(page, {})
    assert error.traceback[-1].lineno + 1 == 8


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"`[^`]*`", "", ANY_BLOCK.sub("", page.read_text("utf-8")))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: betatail\.(\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(betatail.__all__)
