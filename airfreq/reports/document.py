"""A report as one value, which renders as page, workbook, terminal text and Prefect artifact.

    routes = Table(
        "Routes",  # also the name of its sheet
        rows,  # a DataFrame, the most important row first
        {"route": "Route", "gain_per_week": (money.label("Gain a week"), BOTH_WAYS.change)},
    )
    document = Document(
        "CI: the plan for 2026",
        [
            Text(f"It gains {money.both_ways(gain)} a week.", Style.LEAD, key="gain"),
            Charts([LineChart(...)]),
            Section("Routes", [routes, Text("On the page only.", outputs=Output.PAGE)]),
        ],
        opening=[Text(run.headline, Style.STATUS)],
    )
    page.write_page(document, folder)  # report.html
    workbook.write_workbook(document, folder / "plan.xlsx")
    cli.terminal.show(document)
    tasks.artifacts.show("plan", "A description", document)

What stands before the first `Section` is the first page. Each part has `outputs`, which are all
four unless it says otherwise, and `Table.by_output` gives each output its own columns. A part with
nothing in it is left out, and so is a section of such parts. Every text is plain text: the
renderers escape it, and cut long tables to what their output holds.

Runs keep money for one direction, and reports show it for both: format a run's amounts with
`formats.BOTH_WAYS` and `Money.both_ways`. Tests read values, as in `document.find("gain")` and
`document.table("Routes").rows`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TypeVar

from airfreq.reports.drawing import Chart
from airfreq.reports.outputs import Output, Part
from airfreq.reports.tabular import Table

#: Parts, or a function that gives them. It is called only for an output that shows them.
Parts = Sequence[Part] | Callable[[], Iterable[Part]]
AnyPart = TypeVar("AnyPart", bound=Part)


class Style(StrEnum):
    """How a text stands out."""

    PLAIN = "plain"
    #: The finding, in one or two sentences.
    LEAD = "lead"
    #: How to read what stands above.
    SMALL = "small"
    #: Something to bear in mind throughout.
    NOTE = "note"
    #: How a run ended, if it ended well.
    STATUS = "status"
    #: Something to settle before acting on the report.
    WARNING = "warning"
    #: A failure, or a plan that did not converge.
    ALARM = "alarm"


@dataclass(frozen=True, eq=False)
class Text(Part):
    """A paragraph."""

    text: str
    style: Style = Style.PLAIN

    def __bool__(self) -> bool:
        return bool(self.text.strip())


@dataclass(frozen=True, eq=False)
class Heading(Part):
    """The title of the part that follows it. It is left out where that part is."""

    text: str


@dataclass(frozen=True, eq=False)
class Points(Part):
    """A list. An item that needs a `key` is a `Text`."""

    items: Sequence[str | Text]
    #: How many items the terminal and an artifact show, if not their usual number.
    most: int = 0

    def __bool__(self) -> bool:
        return bool(self.items)

    @property
    def texts(self) -> list[str]:
        """The words of each item."""
        return [item if isinstance(item, str) else item.text for item in self.items]

    def first(self, most: int) -> list[str]:
        """The first texts, and a last one that counts the rest."""
        texts = self.texts
        if len(texts) <= most:
            return texts
        return [*texts[:most], f"and {len(texts) - most:,} more."]


@dataclass(frozen=True)
class Figure:
    """A key figure, such as `Figure("Gain a week", "USD 35,000", "1.2% of revenue")`."""

    name: str
    figure: str
    detail: str = ""

    def __str__(self) -> str:
        detail = f" ({self.detail})" if self.detail else ""
        return f"{self.name}: {self.figure}{detail}"


@dataclass(frozen=True, eq=False)
class Figures(Part):
    """A few key figures: tiles on the page, and a list elsewhere."""

    figures: Sequence[Figure]

    def __bool__(self) -> bool:
        return bool(self.figures)


@dataclass(frozen=True, eq=False)
class Charts(Part):
    """Charts side by side. The page and an artifact can show them."""

    charts: Sequence[Chart]
    outputs: Output = field(default=Output.PAGE, kw_only=True)

    def __bool__(self) -> bool:
        return bool(self.charts)


@dataclass(frozen=True, eq=False)
class Picture(Part):
    """An SVG from `drawing.picture`, as wide as the page. The page and an artifact can show it."""

    svg: str
    #: The same picture drawn about 340 wide, which a phone shows in its place.
    narrow_svg: str = ""
    outputs: Output = field(default=Output.PAGE, kw_only=True)

    def __bool__(self) -> bool:
        return bool(self.svg)


@dataclass(frozen=True, eq=False)
class Links(Part):
    """On the page, some words and then links: to files beside it, or to a section's `#key`."""

    text: str
    #: Each link's address, by its words.
    addresses: Mapping[str, str]
    outputs: Output = field(default=Output.PAGE, kw_only=True)

    def __bool__(self) -> bool:
        return bool(self.addresses)


@dataclass(frozen=True, eq=False)
class Group(Part):
    """Parts that belong together. On the page, the groups inside a group stand side by side."""

    content: Parts

    @cached_property
    def parts(self) -> Sequence[Part]:
        """The content, worked out once."""
        return list(self.content()) if callable(self.content) else self.content


@dataclass(frozen=True, eq=False, init=False)
class Section(Group):
    """A titled group, which the page lists in its contents."""

    title: str

    def __init__(
        self, title: str, content: Parts, *, outputs: Output = Output.ALL, key: str = ""
    ) -> None:
        super().__init__(content, outputs=outputs, key=key or "-".join(title.lower().split()))
        object.__setattr__(self, "title", title)


@dataclass(frozen=True, eq=False)
class Document:
    """A whole report."""

    title: str
    parts: Sequence[Part]
    subtitle: str = ""
    #: The first lines of every output: how the run ended, and what must not be missed.
    opening: Sequence[Text] = ()
    #: Gives the page's views by name. A cell that holds a name in a table's `opens` column opens
    #: that view over the page.
    views: Callable[[], Mapping[str, Sequence[Part]]] = dict

    @property
    def alarmed(self) -> bool:
        """Whether something failed or did not converge."""
        return any(text and text.style is Style.ALARM for text in self.opening)

    def flat(self, output: Output) -> list[Part]:
        """What one output shows after the title, with each section as a heading and its parts."""
        return list(_flattened(self.parts, output))

    def find(self, key: str, output: Output = Output.PAGE) -> Part | None:
        """The part with this key, or the item of a list, if the output shows it."""
        for part in [*shown(self.opening, output), *self.flat(output)]:
            items = part.items if isinstance(part, Points) else ()
            for candidate in (part, *items):
                if isinstance(candidate, Part) and candidate.key == key:
                    return candidate
        return None

    def table(self, title: str, output: Output = Output.PAGE) -> Table:
        """The table with this title, as the output shows it."""
        return {part.title: part for part in self.flat(output) if isinstance(part, Table)}[title]


def shown(parts: Sequence[AnyPart], output: Output) -> list[AnyPart]:
    """The parts that belong in an output and have something to show there."""
    kept: list[AnyPart] = []
    heading: AnyPart | None = None
    for part in parts:
        if output not in part.outputs:
            continue
        if isinstance(part, Heading):
            heading = part
            continue
        if shown(part.parts, output) if isinstance(part, Group) else part:
            kept += [heading, part] if heading else [part]
        heading = None
    return kept


def _flattened(parts: Sequence[Part], output: Output) -> Iterator[Part]:
    for part in shown(parts, output):
        if isinstance(part, Section):
            yield Heading(part.title, key=part.key)
        if isinstance(part, Group):
            yield from _flattened(part.parts, output)
        else:
            yield part
