"""Reading a report.html as its reader sees it."""

from dataclasses import replace
from html.parser import HTMLParser

import openpyxl

from airfreq.reports.run_report import write_reports


class Page(HTMLParser):
    """`text` is what is shown, `tags` are (name, attributes), and `tables` are rows by title."""

    def __init__(self, folder):
        super().__init__()
        self.tags, self.tables, self._words, self._hidden, self._row = [], {}, [], False, None
        self.source = (folder / "report.html").read_text("utf-8")
        self.feed(self.source)
        self.text = " ".join("".join(self._words).split())
        #: A run's first page, which ends at the contents.
        self.first = self.text.partition(" Map Accounts ")[0]

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append((tag, attributes))
        self._hidden |= tag == "head"
        if tag == "table":
            self._rows, self._header = self.tables.setdefault(attributes["aria-label"], []), None
        elif tag == "tr":
            self._row = []
        elif tag in ("td", "th"):
            self._row.append("")

    def handle_endtag(self, tag):
        self._hidden &= tag != "head"
        if tag == "tr":
            if self._header:
                self._rows.append(dict(zip(self._header, self._row, strict=True)))
            self._header, self._row = self._header or self._row, None

    def handle_data(self, data):
        if not self._hidden:
            self._words.append(data)
        if self._row:
            self._row[-1] += data


def report_of(run, folder):
    write_reports(run, folder)
    return Page(folder)


def number(text):
    return float(text.replace("−", "-").replace(",", "").rstrip("%"))


def with_tables(run, **tables):
    return replace(run, tables=run.tables | tables)


def sheets(folder):
    return openpyxl.load_workbook(folder / "plan.xlsx")
