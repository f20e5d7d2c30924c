"""Print the built site as one PDF."""

from html import escape
from pathlib import Path
from urllib.parse import urlsplit

from bs4 import BeautifulSoup, Tag

from . import ROOT, BuildError
from .browser import chromium, typeset
from .contents import book_title, pages
from .markup import page

_FOOTER = '<div style="width:100%;text-align:center;font-size:9px" class="pageNumber"></div>'


def _article(site: Path, name: str, names: list[str]) -> Tag:
    """A page's content, less its folded code, with its links pointing within the one document."""
    html = (site / "book" / f"{name}.html").read_text(encoding="utf-8")
    article = BeautifulSoup(html, "html.parser").select("article.bd-article")[0]
    extras = ".headerlink, .chapter-links, .toctree-wrapper, .viewcode-link, details.hide"
    for extra in article.select(extras):
        extra.decompose()
    for fold in article.select("details"):
        fold["open"] = ""
    for image in article.select("img"):
        image["loading"] = "eager"
    for target in article.select("[id]"):
        target["id"] = f"{name}--{target['id']}"
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        there = Path(url.path).stem or name
        if url.scheme:
            continue
        if there in names and not url.path.startswith("../_"):
            link["href"] = f"#{there}--{url.fragment}" if url.fragment else f"#{there}"
        else:  # a file of the site, which the PDF travels without
            del link["href"]
    article["id"] = name
    return article


def print_book(root: Path = ROOT) -> Path:
    site, target = root / "_build" / "html", root / "_build" / "book.pdf"
    names = [path.stem for path in pages(root)]
    articles = [_article(site, name, names) for name in names]
    contents = "".join(
        f'<li><a href="#{article["id"]}">{escape(article.select("h1")[0].text)}</a></li>'
        for article in articles
    )
    title = book_title(root)
    body = (
        f'<main class="on-paper"><header><img src="../_static/logo.svg" alt="">'
        f"<p>{escape(title)}</p><ul>{contents}</ul></header>{''.join(map(str, articles))}</main>"
    )
    file = site / "book" / "_print.html"
    file.write_text(page(title, body, ["pygments.css", "folds.css", "print.css"], []), "utf-8")
    try:
        with chromium() as browser:
            tab = browser.new_page(viewport={"width": 680, "height": 900})
            tab.emulate_media(media="print")
            tab.goto(file.as_uri(), timeout=300_000)
            typeset(tab)
            tab.evaluate("document.documentElement.dataset.theme = 'light'")  # for pygments.css
            missing = tab.evaluate(
                "[...document.images].filter(i => !i.naturalWidth).map(i => i.src)"
            )
            if missing:
                raise BuildError(f"The pictures {missing} did not load: build the site again.")
            tab.pdf(
                path=target,
                format="A4",
                margin={"top": "18mm", "bottom": "18mm", "left": "20mm", "right": "20mm"},
                print_background=True,
                outline=True,
                tagged=True,
                display_header_footer=True,
                header_template="<span></span>",
                footer_template=_FOOTER,
            )
    finally:
        file.unlink()
    return target
