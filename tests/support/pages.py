"""Reading a report.html as its reader sees it, and runs with figures put in for a test."""

from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd

from airfreq.reports.run_report import write_reports

#: What a wide screen does not show: the head, tooltips, and a phone's copy of a picture.
UNSEEN = {"head", "title", "narrow"}


class Page(HTMLParser):
    """`text` is what is shown, `tags` are (name, attributes), and `tables` are rows by title.

    `first` is the first page, and `words` are its words outside its table.
    """

    def __init__(self, folder):
        super().__init__()
        self.tags = []
        self.tables = {}
        self._open = []
        self._texts = []
        self.source = (folder / "report.html").read_text("utf-8")
        self.feed(self.source)
        self.text = " ".join(self._words_in(lambda within: True))
        self.first = " ".join(self._words_in(lambda within: "first-page" in within))
        self.words = self._words_in(lambda within: "first-page" in within and "table" not in within)

    def _words_in(self, wanted):
        return [word for within, text in self._texts if wanted(within) for word in text.split()]

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append((tag, attributes))
        if tag not in ("meta", "link"):
            self._open.append(
                {tag, attributes.get("id"), attributes.get("class") == "narrow" and "narrow"}
            )
        if tag == "table":
            self._rows = self.tables.setdefault(attributes["aria-label"], [])
            self._header = None
        elif tag == "tr":
            self._row = []
        elif tag in ("td", "th"):
            self._row.append("")

    def handle_endtag(self, tag):
        assert tag in self._open.pop()
        if tag == "tr" and self._header:
            self._rows.append(dict(zip(self._header, self._row, strict=True)))
        elif tag == "tr":
            self._header = self._row

    def handle_data(self, data):
        within = set().union(*self._open)
        if not within & UNSEEN:
            self._texts.append((within, data))
        if within & {"td", "th"}:
            self._row[-1] += data

    @property
    def links(self):
        return [attributes["href"] for tag, attributes in self.tags if tag == "a"]


def report_of(run, folder):
    write_reports(run, folder)
    return Page(folder)


def number(text):
    return float(text.replace("−", "-").replace(",", "").rstrip("%"))


def sheets(folder):
    return openpyxl.load_workbook(folder / "plan.xlsx")


def with_tables(run, **tables):
    return replace(run, tables=run.tables | tables)


def with_columns(run, name, **columns):
    return with_tables(run, **{name: run.tables[name].assign(**columns)})


def with_info(run, **info):
    return replace(run, info=run.info | info)


def with_notices(run, **messages):
    """The run with only these notices, by their codes."""
    rows = {"topic": "data", "message": list(messages.values()), "code": list(messages)}
    return with_tables(run, notices=pd.DataFrame(rows))


def as_advice(run, gains, packages=None):
    """The run as advice to add a flight on its first routes, with these `gains` and their ranges.

    A range runs from half a gain to twice it, and each route gets a curve around its flights.
    """
    decisions = run.tables["decisions"]
    rest = len(decisions) - len(gains)
    gain = np.array([*gains, *[0.0] * rest])
    flights = decisions["flights_per_week"]
    decisions = decisions.assign(
        action=["add"] * len(gains) + ["keep"] * rest,
        hold_flights_per_week=flights - (gain != 0),
        gain_per_week=gain,
        gain_low_per_week=gain / 2,
        gain_high_per_week=gain * 2,
        chance_of_loss=0.1,
        package=pd.array([*(packages or [None] * len(gains)), *[None] * rest], dtype="Int64"),
    )
    plan = run.plan.set_index(["airline", "route"])
    own = pd.MultiIndex.from_frame(decisions[["airline", "route"]])
    for column in ("base_flights_per_week", "hold_flights_per_week"):
        plan.loc[own, column] = decisions["hold_flights_per_week"].to_numpy()
    curves = pd.DataFrame(
        [
            (route, planned + step, top - 100 * step**2)
            for route, planned, top in zip(decisions["route"], flights, gain, strict=True)
            for step in range(-2, 3)
        ],
        columns=["route", "flights_per_week", "gain_per_week"],
    )
    curves["gain_low_per_week"] = curves["gain_per_week"] - 500
    curves["gain_high_per_week"] = curves["gain_per_week"] + 500
    unknowns = {"unknown": ["fuel", "demand"], "share_of_variance": [0.7, 0.3]}
    run = with_tables(
        run,
        plan=plan.reset_index(),
        decisions=decisions,
        curves=curves,
        unknowns=pd.DataFrame(unknowns).assign(remedy=["Ask about hedges.", "See the bookings."]),
        convergence=run.tables["convergence"].assign(aim="profit"),
    )
    total = gain.sum()
    ranges = {"gain_low_per_week": total / 2, "gain_high_per_week": total * 2}
    info = {"chance_of_loss": 0.07, "gain_from_demand_per_week": total / 4, "holds": False}
    return with_info(run, goal="profit", gain_per_week=total, **ranges, **info)
