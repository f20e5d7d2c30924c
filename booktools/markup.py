"""Markdown and cell outputs as HTML, for the pages that Sphinx does not make."""

import re
from html import escape, unescape

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from uavlib.viz._markup import inline


def _math(text: str, options: dict[str, bool]) -> str:
    return rf"\[{escape(text)}\]" if options["display_mode"] else rf"\({escape(text)}\)"


def _code(text: str, language: str, _: str) -> str:
    formatter = HtmlFormatter(nowrap=True, noclasses=True)
    return highlight(text, PythonLexer(), formatter) if language == "python" else ""


_MARKDOWN = (
    MarkdownIt("commonmark", {"highlight": _code})
    .enable("table")
    .use(dollarmath_plugin, double_inline=True, allow_labels=False, renderer=_math)
)


def markdown(text: str) -> str:
    return _MARKDOWN.render(mark_summaries(text))


def markdown_line(text: str) -> str:
    return _MARKDOWN.renderInline(text)


def mark_summaries(text: str) -> str:
    """Markdown parsers skip the inside of a <summary>, but Jupyter sets its mathematics."""

    def mark(match: re.Match[str]) -> str:
        return inline(unescape(match[0]))

    return re.sub(
        r"(?s)<summary>.*?</summary>",
        lambda summary: re.sub(r"\$[^$]+\$|`[^`]+`", mark, summary[0]),
        text,
    )


def outputs(cell: NotebookNode) -> list[str]:
    result = []
    for output in cell.get("outputs", []):
        data = output.get("data", {"text/plain": output.get("text", "")})
        if "text/html" in data:
            result.append(data["text/html"])
        elif "image/png" in data:
            result.append(f'<img alt="" src="data:image/png;base64,{data["image/png"]}">')
        elif "text/markdown" in data:
            result.append(markdown(data["text/markdown"]))
        elif "text/latex" in data:
            result.append(f'<div class="math">\\[{escape(data["text/latex"].strip("$"))}\\]</div>')
        else:
            result.append(f"<pre>{escape(data.get('text/plain', ''))}</pre>")
    return result


def title_of(notebook: NotebookNode) -> str:
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and (match := re.search(r"(?m)^# (.+)", cell.source)):
            return match[1].strip()
    return "Untitled"


def page(title: str, body: str, styles: list[str], scripts: list[str]) -> str:
    """A page one folder deep in the site, with figures and mathematics. Assets are in _static."""
    styles = ["figure.css", "controls.css", *styles]
    scripts = ["mathjax-config.js", "mathjax/tex-chtml.js", "viewer.js", "figures.js", *scripts]
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<title>{escape(title)}</title><link rel="icon" href="../_static/logo.svg">',
            *(f'<link rel="stylesheet" href="../_static/{name}">' for name in styles),
            *(f'<script defer src="../_static/{name}"></script>' for name in scripts),
            f"</head><body>{body}</body></html>",
        ]
    )
