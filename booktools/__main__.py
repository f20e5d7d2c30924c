"""What the Makefile does, for systems without make. Run it from the repository's root."""

import argparse
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from . import ROOT, SITE, BuildError
from .start import keep_bytecode, lab_command


def _run(*commands: list[str], python: str = sys.executable) -> None:
    """Run every one of these Python modules, and then fail if any did."""
    failed = [c for c in commands if subprocess.run([python, "-m", *c], cwd=ROOT).returncode]
    if failed:
        raise BuildError("Failed: " + "; ".join(" ".join(command[:3]) for command in failed))


def _pytest_on_two_cores(*options: str) -> list[str]:
    os.environ["OMP_NUM_THREADS"] = "1"  # two processes already fill them
    return ["pytest", "-n2", *options]


def _tests_without_a_browser() -> list[list[str]]:
    from .contents import notebooks

    chapters = [str(path.relative_to(ROOT)) for path in notebooks()]
    return [
        _pytest_on_two_cores("tests", "--ignore=tests/browser", "--dist=worksteal"),
        _pytest_on_two_cores("--nbval-lax", "--nbval-current-env", "--dist=loadscope", *chapters),
    ]


def book() -> None:
    """build the site and its slides into _build/html"""
    from .site import build

    build()
    print(f"The book is at {(SITE / 'index.html').as_uri()}")


def slides() -> None:
    """build only the decks, into _build/html/slides"""
    from .site import add_figures_and_decks, executed

    add_figures_and_decks(executed(), ROOT, SITE)
    print(f"The decks are in {SITE / 'slides'}")


def pdf() -> None:
    """print the book to _build/book.pdf (needs Chromium, Chrome or Edge)"""
    from .pdf import print_book

    book()
    print(f"The PDF is at {print_book()}")


def pictures() -> None:
    """photograph a few of the site's figures for the README, into docs/pictures"""
    from .pictures import photograph

    book()
    photograph()


def test() -> None:
    """build the book; run the unit tests, every notebook and the browser tests"""
    with ThreadPoolExecutor(1) as beside:  # on its own, the build leaves a core idle at times
        built = beside.submit(book)
        _run(*_tests_without_a_browser())
    built.result()
    _run(_pytest_on_two_cores("tests/browser", "--dist=worksteal"))


def quick() -> None:
    """run the tests that need no build, browser or kernel, in under a minute"""
    _run(_pytest_on_two_cores("tests", "--ignore=tests/browser", "-m", "not slow"))


def bounds() -> None:
    """test the library, notebooks and widgets with the oldest dependencies allowed"""
    from .bounds import oldest_python

    widgets = ["pytest", "tests/browser/test_jupyter.py"]
    _run(*_tests_without_a_browser(), widgets, python=oldest_python())


def wheels() -> None:
    """confirm a wheel for every package, on each system and Python that the book supports"""
    from .wheels import confirm

    confirm()


def lint() -> None:
    """check style and types"""
    _run(["ruff", "check"], ["ruff", "format", "--check"], ["mypy"])


def lab() -> None:
    """open the chapters in JupyterLab"""
    _run([*lab_command(ROOT / "_build" / "lab"), "book/index.ipynb"])


def main() -> None:
    tasks = {
        task.__name__: task
        for task in (book, slides, pdf, pictures, quick, test, bounds, wheels, lint, lab)
    }
    parser = argparse.ArgumentParser(prog="python -m booktools", description=__doc__)
    choices = parser.add_subparsers(dest="task", required=True)
    for name, task in tasks.items():
        choices.add_parser(name, help=task.__doc__)
    keep_bytecode()
    try:
        tasks[parser.parse_args().task]()
    except BuildError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
