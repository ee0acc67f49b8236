"""A document as report.html: one file that loads nothing, and reads with scripts off."""

from base64 import b64encode
from collections.abc import Collection, Iterator, Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from urllib.parse import quote

from airfreq.files import whole_file
from airfreq.reports.document import (
    Charts,
    Document,
    Figures,
    Group,
    Heading,
    Links,
    Picture,
    Points,
    Section,
    Style,
    Text,
    shown,
)
from airfreq.reports.drawing import svg_of
from airfreq.reports.formats import MISSING
from airfreq.reports.outputs import Output, Part
from airfreq.reports.tabular import Column, Table

#: The most rows of one table that a page holds.
MOST_ROWS = 1000
#: A column of text wraps if one of its cells has more characters.
LONGEST_UNWRAPPED = 24
#: Columns of single words, and the class that a word gives its cell.
WORD_COLUMNS = ("action", "label", "status", "verdict")
WORD_CLASSES = {
    **dict.fromkeys(["add", "open", "better", "slightly better"], "up"),
    **dict.fromkeys(["cut", "close", "worse", "slightly worse"], "down"),
    **dict.fromkeys(["failed", "not converged"], "bad"),
    "illustrative": "doubt",
}


def write_page(document: Document, folder: Path) -> None:
    """Write report.html whole."""
    page = page_of(document)
    with whole_file(folder / "report.html") as scratch:
        scratch.write_text(page, "utf-8")


def page_of(document: Document) -> str:
    """The page's HTML. Every text is escaped."""
    views = document.views()
    parts = shown(document.parts, Output.PAGE)
    sections = [part for part in parts if isinstance(part, Section)]
    first_page = parts[: parts.index(sections[0])] if sections else parts
    opening = shown(document.opening, Output.PAGE)
    notes = [text for text in opening if text.style is Style.NOTE]
    alarms = [text.text.partition(":")[0] for text in opening if text.style is Style.ALARM]
    script = _asset("report.js")
    return Template(_asset("report.html")).substitute(
        title=escape(": ".join([*alarms, document.title])),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        style=_asset("report.css"),
        look="alarmed" if document.alarmed else "calm",
        opening=_html([text for text in opening if text not in notes], views),
        heading=escape(document.title),
        first_page=_html([Text(document.subtitle, Style.SMALL), *notes, *first_page], views),
        contents=_contents(sections),
        sections=_html(parts[len(first_page) :], views),
        views="\n".join(_view(name, content, views) for name, content in views.items()),
    )


def view_address(name: str) -> str:
    """The link that opens a view."""
    return f"#view-{quote(name, safe='')}"


def _asset(name: str) -> str:
    return files("airfreq.reports").joinpath("templates", name).read_text("utf-8")


def _contents(sections: Sequence[Section]) -> str:
    links = [_link(section.title, f"#{section.key}") for section in sections]
    return f'<nav aria-label="Contents">{" ".join(links)}</nav>' if len(links) > 1 else ""


def _view(name: str, parts: Sequence[Part], views: Collection[str]) -> str:
    return (
        f'<aside id="{view_address(name)[1:]}"><div><a href="#closed">Close</a>'
        f"<h2>{escape(name)}</h2>{_html(parts, views)}</div></aside>"
    )


def _link(words: str, address: str) -> str:
    return f'<a href="{escape(address)}">{escape(words)}</a>'


def _html(parts: Sequence[Part], views: Collection[str]) -> str:
    return "\n".join(_part(part, views) for part in shown(parts, Output.PAGE))


def _part(part: Part, views: Collection[str]) -> str:
    match part:
        case Section():
            content = f"<h2>{escape(part.title)}</h2>\n{_html(part.parts, views)}"
            return f'<section id="{escape(part.key)}">{content}</section>'
        case Group():
            side_by_side = all(isinstance(inner, Group) for inner in part.parts)
            opening = "<div class=columns>" if side_by_side else "<div>"
            return f"{opening}{_html(part.parts, views)}</div>"
        case Heading():
            return f"<h3>{escape(part.text)}</h3>"
        case Text():
            opening = "<p>" if part.style is Style.PLAIN else f"<p class={part.style}>"
            return f"{opening}{escape(part.text)}</p>"
        case Points():
            return f"<ul>{' '.join(f'<li>{escape(text)}</li>' for text in part.texts)}</ul>"
        case Figures():
            tiles = "\n".join(
                f"<div><p class=small>{escape(tile.name)}</p> <b>{escape(tile.figure)}</b> "
                f"<p class=small>{escape(tile.detail)}</p></div>"
                for tile in part.figures
            )
            return f"<div class=tiles>{tiles}</div>"
        case Charts():
            return f"<div class=charts>{''.join(map(svg_of, part.charts))}</div>"
        case Picture() if part.narrow_svg:
            wide = f"<figure class=wide>{part.svg}</figure>"
            return f"{wide}<figure class=narrow>{part.narrow_svg}</figure>"
        case Picture():
            return f"<figure>{part.svg}</figure>"
        case Links():
            links = ", ".join(_link(*link) for link in part.addresses.items())
            return f"<p>{escape(part.text)} {links}.</p>"
        case Table():
            return _table(part, views)
    raise TypeError(f"A page cannot show a {type(part).__name__}.")


def _table(table: Table, views: Collection[str]) -> str:
    """A table that report.js makes sortable. Rows of the class `later` wait behind a button."""
    columns = table.columns(0, MOST_ROWS)
    head = "".join(
        f"<th{'' if column.formats is None else ' class=n'}>{escape(column.header)}</th>"
        for column in columns
    )
    # A button is never worth one or two rows.
    at_first = table.shown if len(table) > table.shown + 2 else len(table)
    cells = [_cells(table, column, views) for column in columns]
    rows = "\n".join(
        f"<tr{' class=later' if place >= at_first else ''}>{''.join(row)}</tr>"
        for place, row in enumerate(zip(*cells, strict=True))
    )
    note = f"{table.left_out(MOST_ROWS)} {table.note}".strip()
    on_paper = table.left_out(at_first)
    return (
        f'<div class="table{" stacked" if table.stacked else ""}"><div class=scroll>'
        f'<table aria-label="{escape(table.title)}"><thead><tr>{head}</tr></thead>\n'
        f"<tbody>{rows}</tbody></table></div>"
        + (f'<p class="small on-paper">{escape(on_paper)}</p>' if on_paper else "")
        + (f"<p class=small>{escape(note)}</p>" if note else "")
        + "</div>"
    )


def _cells(table: Table, column: Column, views: Collection[str]) -> Iterator[str]:
    texts = column.texts
    label = ""
    if column.formats is not None:
        kind = "n"
        # A phone hides the header of a stacked table, so each figure carries its own.
        label = f' data-label="{escape(column.header)}"' if table.stacked else ""
    else:
        kind = "prose" if max(map(len, texts)) > LONGEST_UNWRAPPED else ""
    for text in texts:
        look = WORD_CLASSES.get(text, kind) if column.name in WORD_COLUMNS else kind
        opens = column.name == table.opens and text in views
        content = _link(text, view_address(text)) if opens else escape(text)
        labelled = "" if text == MISSING else label
        yield f"<td{f' class={look}' if look else ''}{labelled}>{content}</td>"
