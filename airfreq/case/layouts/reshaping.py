"""A user's table in whatever layout, as one row for each route and period under our names."""

import difflib
import re
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
import pandas as pd

from airfreq.case.cells import each_text
from airfreq.case.columns import column_meant
from airfreq.case.layouts.headers import (
    ALIASES,
    COLUMNS,
    NUMBERS,
    PERIODS,
    PLACES,
    Header,
    Heading,
    plain,
    read_header,
)
from airfreq.case.markets import AMOUNTS, MARKET
from airfreq.case.schema import MONEY, TRAFFIC
from airfreq.case.settings import ImportSettings
from airfreq.errors import InputError
from airfreq.notes import listed
from airfreq.tables.numbers import CURRENCY_CODES, parse_numbers, readings
from airfreq.tables.periods import is_period, with_year
from airfreq.tables.table import TOTAL, Sheet, Table, normal_header, rows_under

#: The settings that only a user's own table is read by.
SETTINGS = ("columns", "constants", "both_directions", "period", "sheets", "keep", "drop")
#: The prefix of the columns that mean nothing to us. They tell apart rows that look like repeats.
OTHER = "other "
#: The column that marks the rows which `keep` and `drop` leave out.
FILTERED = "filtered"
#: The label of a row or a sheet that sums others.
SUM = rf"(?i:{TOTAL.removeprefix('(?i)')}|.*\b(?:ytd|year to date)\b.*)"
_SUMMARY = re.compile(r"(?i)total|change|growth|%|ytd|\bvs\b|average|mean|share|合計|總計")
_MONEY = rf"(?:revenues?|costs?|fares?|sales|freight|cargo|dollars|euros|tonnes|{CURRENCY_CODES})"
_MONEY_UNIT = re.compile(
    rf"_{_MONEY}_(?:in_)?(?:thousands|millions|000s?)_|_(?:thousands|millions)_of_(?:\w\w_)?{_MONEY}_"
)
_BLANK_AIRLINE = (
    "A row with a blank airline is its market's total. If it is for the airline above, write that "
    "in each row."
)
_LABELS = [*PERIODS, *PLACES, "airline"]


@dataclass(frozen=True, eq=False)
class OwnTable:
    """One sheet's table. A row that was spread over periods keeps its number in each."""

    table: Table
    sheet: str
    header_row: int
    #: What each column's figures are multiplied by, for its unit.
    factors: dict[str, float]
    #: The headers that the settings name and the table lacks, by setting.
    absent: dict[str, str]
    unread: list[str]
    notes: list[str]
    #: The header of each column of cells that the sheet itself has.
    headers: dict[str, str]

    @cached_property
    def without_sums(self) -> Table:
        """The table without its rows of sums."""
        return _without_sums(self.table)

    @property
    def missing(self) -> list[str]:
        """What it lacks to be traffic or fares."""
        has = set(self.table.cells)
        lacking = [] if has.intersection(PERIODS) - {"day"} else ["year"]
        lacking += [] if "route" in has else [end for end in PLACES[:2] if end not in has]
        fares_only = "fare" in has and has.isdisjoint(AMOUNTS)
        return lacking + ["passengers"] * ("passengers" not in has and not fares_only)


def _without_sums(table: Table) -> Table:
    """Leave out the rows that are labelled as sums, and a last row of bare sums."""
    cells = table.cells
    left_out = dict(table.left_out)
    is_sum = np.zeros(len(cells), bool)
    labels = {name: cells[name] for name in cells.columns.intersection([*PERIODS, *PLACES])}
    if "airline" in cells:
        nowhere = (cells[cells.columns.intersection(PLACES)] == "").all(axis=1)
        labels["airline"] = cells["airline"].where(nowhere, "")
    for texts in labels.values():
        distinct = pd.Series(texts.unique(), dtype="str")
        called_so = texts.isin(distinct[distinct.str.fullmatch(SUM)])
        left_out |= texts[called_so].to_dict()
        is_sum |= called_so.to_numpy()
    table = replace(table, cells=cells[~is_sum], left_out=dict(sorted(left_out.items())))
    return table.without_bare_sums([*PERIODS, *PLACES, "airline"], NUMBERS)


def check_mapping(settings: ImportSettings) -> None:
    """Refuse a mapping to a column that traffic, or route accounts, do not have."""
    if unknown := [kind for kind in settings.accounts if kind not in MONEY]:
        raise InputError(
            f"case.toml: import.accounts has {listed(unknown)}. On the left of = goes one of "
            f'{listed(MONEY)}, as in flying_cost = ["Fuel", "Crew"].'
        )
    for setting, known in [("columns", COLUMNS), ("constants", [*COLUMNS, "country"])]:
        if unknown := [name for name in getattr(settings, setting) if name not in known]:
            raise InputError(
                f"case.toml: import.{setting} has {listed(unknown)}. On the left of = goes one "
                f'of {listed(known, 30)}, as in passengers = "Pax".'
            )


def refuse_absent_headers(own: OwnTable) -> None:
    """A header that the settings name may be mistyped, if the table has columns that go unread."""
    if own.absent and own.unread:
        hints = [
            f" Is {header!r} meant as {close[0]!r}?"
            for header in own.absent.values()
            if (close := difflib.get_close_matches(header, own.unread, 1))
        ]
        lacking = listed(f"{name} (mapped to {header!r})" for name, header in own.absent.items())
        raise InputError(
            f"{own.table.file}: it lacks {lacking}. Its other headers are {listed(own.unread, 20)}."
            f"{''.join(hints)} Mend the lines under [import] in case.toml, or delete them."
        )


def own_table(sheet: Sheet, settings: ImportSettings) -> OwnTable | None:
    """The sheet's table, with the constants added. None if it has no column that we know."""
    header = read_header(sheet, settings)
    if header is None:
        return None
    where = f"{sheet.file}, sheet {sheet.name}" if sheet.name else sheet.file
    chosen = _chosen(sheet, header, settings)
    grid, left_out = _body(sheet, header, chosen)
    notes = _fill_labels(grid, sheet, header, chosen, left_out)
    across = {
        n: heading for n, heading in enumerate(header.headings) if heading.period and n in grid
    }
    if not set(chosen).isdisjoint(["passengers", "passengers_out"]) and set(chosen) & set(PERIODS):
        across = {}
    else:
        chosen = {name: n for name, n in chosen.items() if not across or name not in AMOUNTS}
    others = [n for n in grid if n not in across and n not in chosen.values()]
    cells = pd.DataFrame(
        {name: grid[n] for name, n in chosen.items()} | {f"{OTHER}{n}": grid[n] for n in others},
        index=grid.index,
    )
    factors = {name: header.headings[n].factor for name, n in chosen.items()}
    absent = {
        name: text
        for name, text in settings.columns.items()
        if not any(h.answers_to(text) or (h.name, h.rank) == (name, 1) for h in header.headings)
    }
    cells[FILTERED], used = _filtered(grid, header, settings, absent, notes)
    if overruled := [name for name in settings.constants if name in cells]:
        notes.append(
            f"import.constants has no effect for {listed(overruled)}: the table has that column."
        )
    constants = {
        n: text for n, text in settings.constants.items() if n in COLUMNS and n not in cells
    }
    cells = cells.assign(**constants).astype(dict.fromkeys(constants, "str"))
    if across:
        cells = _melted(cells, grid, across, header, factors, notes, where)
    elif measure := _measure_column(cells):
        values = [n for n in others if n < len(header.headings) and _is_value(header.headings[n])]
        if values and "passengers" not in cells:
            cells = cells.rename(columns={f"{OTHER}{values[0]}": "passengers"})
        if "passengers" in cells and cells.columns.intersection(AMOUNTS).size == 1:
            used |= {*values[:1], int(measure.removeprefix(OTHER))}
            cells = _by_measure(cells, measure, factors)
    cells = _paired(cells, factors, settings)
    cells = _with_title_period(cells, header, sheet.name, notes)
    if not across:
        factors |= _title_factors(header, cells, factors)
    notes += [
        f"{name} is multiplied by {factor:.4g}, for its unit."
        for name, factor in factors.items()
        if factor != 1
    ]
    unread = [
        header.headings[n].text
        for n in others
        if n not in used and n < len(header.headings) and header.headings[n].text
    ]
    large = tuple(
        name
        for name in (*TRAFFIC.of_kind("large"), "passengers_in", "seats_in")
        if factors.get(name, 1) < 1000
    )
    small = ("block_hours",) if factors.get("block_hours") == 1 else ()
    table = Table(
        where, cells, sheet.separator, sheet.exact, left_out, tuple(NUMBERS), large, small
    )
    texts = dict(enumerate(heading.text for heading in header.headings))
    headers = {name: texts[n] for name, n in chosen.items()}
    headers |= {f"{OTHER}{n}": texts.get(n, "") for n in others if n not in used}
    return OwnTable(table, sheet.name, header.bottom + 1, factors, absent, unread, notes, headers)


def _paired(
    cells: pd.DataFrame, factors: dict[str, float], settings: ImportSettings
) -> pd.DataFrame:
    """An amount's outward column takes its name, and `_in` stays only as one of a pair."""
    one_way = _has_one_way_passengers(cells)
    for name in AMOUNTS:
        ways = [way for way in (f"{name}_out", f"{name}_in") if way in cells]
        if (one_way and len(ways) == 2) or (
            name in cells and (name in settings.columns or len(ways) < 2)
        ):
            cells = cells.drop(columns=ways)
        elif ways:
            cells = cells.drop(columns=name, errors="ignore").rename(columns={ways[0]: name})
            factors[name] = factors.pop(ways[0], 1.0)
    return cells


def _has_one_way_passengers(cells: pd.DataFrame) -> bool:
    """Whether a column `passengers` is there, and is not the sum of columns for in and out."""
    names = ["passengers", "passengers_out", "passengers_in"]
    if not set(names) <= set(cells):
        return "passengers" in cells
    given, *ways = (parse_numbers(cells[name], ".", frozenset()).values.sum() for name in names)
    return bool(0 < given < 0.75 * sum(ways))


def _is_value(heading: Heading) -> bool:
    return plain(heading.text) in (
        "value",
        "obsvalue",
        "valor",
        "valore",
        "valeur",
        "wert",
        "count",
    )


def _measure_column(cells: pd.DataFrame) -> str:
    """The column that says what each row counts, if any."""
    return next((name for name in cells if name.startswith(OTHER) and _measures(cells[name])), "")


def _chosen(sheet: Sheet, header: Header, settings: ImportSettings) -> dict[str, int]:
    """The column for each of our names. A mapped name is not guessed, nor is one of two equals."""
    chosen = {}
    for name in COLUMNS:
        ranks = {
            n: h.rank for n, h in enumerate(header.headings) if h.name == name and not h.period
        }
        if name in settings.columns:
            ranks = {
                n: rank
                for n, rank in ranks.items()
                if rank < 2 or header.headings[n].answers_to(settings.columns[name])
            }
        best = [n for n, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) == 1 or (best and (name not in NUMBERS or _are_alike(sheet, header, best))):
            chosen[name] = best[0]
    if "origin" in chosen and "destination" in chosen:
        chosen.pop("route", None)
    if (
        "day" in chosen
        and "month" not in chosen
        and not set(chosen).intersection(["date", "period"])
    ):
        chosen["date"] = chosen.pop("day")
    return chosen


def _are_alike(sheet: Sheet, header: Header, columns: list[int]) -> bool:
    """Whether these columns hold the same cells."""
    rows = sheet.rows[header.bottom + 1 :]
    return all(len({"".join(row[n : n + 1]) for n in columns}) == 1 for row in rows)


def _body(
    sheet: Sheet, header: Header, chosen: dict[str, int]
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The rows under the header, without its repeats."""
    block = sheet.rows[header.top : header.bottom + 1]
    names = [heading.text or heading.period for heading in header.headings]
    body = [[] if row in block else row for row in sheet.rows[header.bottom + 1 :]]
    flat = replace(sheet, rows=[*sheet.rows[: header.bottom], names, *body])
    airline = names[chosen["airline"]] if "airline" in chosen else ""
    return rows_under(flat, header.bottom, airline)


def _fill_labels(
    grid: pd.DataFrame,
    sheet: Sheet,
    header: Header,
    chosen: dict[str, int],
    left_out: dict[int, str],
) -> list[str]:
    """Give each row the labels that stand only on its group's first row, or in a merged cell."""
    labels = sorted(n for name, n in chosen.items() if name in _LABELS)
    for top, bottom, column in sheet.merged:
        if column in labels and top > header.bottom:
            grid.loc[top + 1 : bottom + 1, column] = sheet.rows[top][column]
    written, new_group = grid[labels], pd.Series(False, index=grid.index)
    measure = [
        n
        for n in grid
        if n not in chosen.values()
        and n < len(header.headings)
        and not header.headings[n].period
        and _measures(grid[n])
    ]
    notes = []
    for n in labels:
        # A group's label may have a row to itself, which looks like a note.
        alone = {
            row: text
            for row, text in left_out.items()
            if [at for at, cell in enumerate(sheet.rows[row - 1]) if cell] == [n]
            and not re.fullmatch(TOTAL, text)
            and ":" not in text
            and row < grid.index.max()
        }
        cells = pd.concat([grid[n], pd.Series(alone, dtype="str")]).sort_index()
        given = cells != ""
        inner = grid[[later for later in labels if later > n] + measure]
        blank = (grid[n] == "") & (inner != "").any(axis=1) & ~new_group
        outer = [earlier for earlier in labels if earlier < n and earlier != chosen.get("airline")]
        blank &= (grid[outer] != "").all(axis=1)
        above = cells.where(given).ffill().reindex(grid.index)
        # A label that is written on two rows running is not one that is left blank for a repeat.
        grouped = not (given & (cells == cells.shift())).any() and above[blank].notna().all()
        if n == chosen.get("airline") and not alone and _blanks_are_totals(written, chosen):
            if grouped and blank.any():
                notes.append(_BLANK_AIRLINE)
        elif grouped and blank.any():
            new_group |= grid[n] != ""
            grid.loc[blank, n] = above[blank]
    # A row that would become the twin of another is rather a total, or a mistake.
    twins = grid.duplicated(labels + measure) if labels else new_group
    grid.loc[twins, labels] = written[twins]
    filled = [header.headings[n].text for n in labels if not grid[n].equals(written[n])]
    if filled:
        notes.append(f"A blank under {listed(filled)} takes the label above it.")
    return notes


def _blanks_are_totals(labels: pd.DataFrame, chosen: dict[str, int]) -> bool:
    """Whether a blank airline is its market's total, as the case format has it.

    It is where each row has its own year, origin and destination, and no market has two blanks
    in a period. Elsewhere it may stand for the airline above.
    """
    if not {"year", *MARKET, "passengers"} <= set(chosen):
        return False
    keys = labels[[chosen[name] for name in ("year", *MARKET)]]
    has_place = (keys.iloc[:, 1:] != "").any(axis=1)
    blanks = labels[has_place & (labels[chosen["airline"]] == "")]
    return bool((keys[has_place] != "").all(axis=None)) and not blanks.duplicated().any()


def _measures(cells: pd.Series) -> dict[str, tuple[str, float]]:
    """The amount that each text names, if the column says what each row counts."""
    texts = [text for text in cells.unique() if text]
    found = (
        {text: column_meant(text, NUMBERS, ALIASES) for text in texts} if len(texts) <= 12 else {}
    )
    return found if any(name == "passengers" for name, _ in found.values()) else {}


def _filtered(
    grid: pd.DataFrame,
    header: Header,
    settings: ImportSettings,
    absent: dict[str, str],
    notes: list[str],
) -> tuple[pd.Series, set[int]]:
    """`yes` for the rows that the settings leave out, and the columns that they go by."""
    out, used = np.zeros(len(grid), bool), set()
    for setting in ("keep", "drop"):
        for text, values in getattr(settings, setting).items():
            n = next(
                (n for n, heading in enumerate(header.headings) if heading.answers_to(text)), None
            )
            if n is None:
                absent[f"the column of import.{setting}"] = text
                continue
            used.add(n)
            cells = each_text(grid[n], plain)
            listed_here = cells.isin([plain(value) for value in values]).to_numpy()
            if idle := [value for value in values if not (cells == plain(value)).any()]:
                notes.append(
                    f"import.{setting} has no effect for {listed(idle)}: under {text} stand "
                    f"{listed(filter(None, grid[n].unique()))}."
                )
            out |= listed_here if setting == "drop" else ~listed_here
    return pd.Series(np.where(out, "yes", ""), grid.index, "str"), used


def _melted(
    cells: pd.DataFrame,
    grid: pd.DataFrame,
    across: dict[int, Heading],
    header: Header,
    factors: dict[str, float],
    notes: list[str],
    where: str,
) -> pd.DataFrame:
    """One row for each period, from a column for each."""
    named = {n: heading for n, heading in across.items() if heading.name in NUMBERS}
    by_row = _measure_column(cells)
    if not named:
        words = re.findall(
            r"\w+",
            header.title
            + " "
            + " ".join(h.text for h in header.headings if not h.period and not h.name),
        )
        stated = {column_meant(word, [*AMOUNTS, "fare"], ALIASES)[0] for word in words} - {""}
        name = (
            "passengers" if "passengers" in stated or len(stated) != 1 or by_row else stated.pop()
        )
        factor = _title_factor(header)
        named = {
            n: replace(h, name=name, factor=factor)
            for n, h in across.items()
            if not _SUMMARY.search(h.text)
        }
        notes += [f"The figures under its periods are read as {name}."] * (not by_row)
    periods: dict[str, dict[str, pd.Series]] = {}
    for n, heading in named.items():
        if (
            heading.rank == 3
            and _SUMMARY.search(heading.text)
            and any(h.name == heading.name and not _SUMMARY.search(h.text) for h in named.values())
        ):
            continue
        if heading.name in periods.setdefault(heading.period, {}):
            raise InputError(
                f"{where}: two columns give {heading.name} for {heading.period}. Delete one, or "
                "name "
                f'the one to read under [import.columns], as in {heading.name} = "{heading.text}".'
            )
        periods[heading.period][heading.name] = grid[n]
        factors[heading.name] = heading.factor
    parts = []
    for period, figures in periods.items():
        dates = (
            each_text(cells["year"], partial(with_year, within=period))
            if "year" in cells
            else period
        )
        parts.append(cells.drop(columns=PERIODS, errors="ignore").assign(**figures, date=dates))
    rows = pd.concat(parts or [cells]).fillna("").astype("str")
    if "month" in cells and "year" not in cells:
        months = np.tile(cells["month"].to_numpy(), len(parts))
        rows["date"] = pd.array(list(map(with_year, rows["date"], months)), dtype="str")
    return _by_measure(rows, by_row, factors) if by_row and "passengers" in rows else rows


def _by_measure(rows: pd.DataFrame, column: str, factors: dict[str, float]) -> pd.DataFrame:
    """Put side by side the rows that give a route's passengers, flights and seats."""
    measures = _measures(rows[column])
    factors |= {name: factor for name, factor in measures.values() if name and factor != 1}
    name = each_text(rows[column], lambda text: measures.get(text, ("",))[0])
    keys = [key for key in rows if key not in (column, "passengers") and not key.startswith(OTHER)]
    ids = rows.groupby(keys, sort=False).ngroup().to_numpy()
    ids = pd.MultiIndex.from_arrays([ids, name.groupby([ids, name.array]).cumcount().to_numpy()])
    first = ~ids.duplicated()
    result = rows.loc[first, keys]
    for amount in filter(None, name.unique()):
        own = (name == amount).to_numpy()
        result[amount] = (
            rows["passengers"].set_axis(ids)[own].reindex(ids[first], fill_value="").array
        )
    return result


def _with_title_period(
    cells: pd.DataFrame, header: Header, sheet: str, notes: list[str]
) -> pd.DataFrame:
    """Take the year, or the whole period, from the title or the sheet's name if rows have none."""
    if set(cells) & set(PERIODS) <= {"year"} and is_period(sheet) and not sheet.isdigit():
        notes.append("Its period is taken from the name of its sheet.")
        cells = cells.assign(period=pd.Series(sheet, cells.index, "str"))
    dated = [name for name in PERIODS if name in cells]
    if any(
        cells[name].str.contains(r"\d{4}|\d\d?[-/.]\d\d?[-/.]\d\d|\D{3}.\d\d$").any()
        for name in dated
    ):
        return cells
    words = re.findall(r"[\w/-]+", header.title)
    pairs = [" ".join(pair) for pair in pairwise(words)]
    found = [
        {text for text in texts if is_period(text) and re.search(r"\d{4}", text)}
        for texts in (pairs, words)
    ]
    periods = found[1] if dated else found[0] or found[1]
    if len(periods) != 1 or "year" in cells:
        return cells
    period = periods.pop()
    notes.append("Its period is taken from its title or the name of its sheet.")
    return cells.assign(**{"year" if dated else "date": pd.Series(period, cells.index, "str")})


def _title_factors(
    header: Header, cells: pd.DataFrame, factors: dict[str, float]
) -> dict[str, float]:
    """A title's unit is that of passengers, and of seats where they are written as briefly."""
    factor = _title_factor(header)
    names = [name for name in ("passengers", "passengers_in") if factors.get(name) == 1]
    if factor != 1 and "passengers" in names and "seats" in cells:
        passengers, seats = (_largest(cells[name]) for name in ("passengers", "seats"))
        if seats < passengers * factor / 10:
            names += [name for name in ("seats", "seats_in") if factors.get(name) == 1]
    return dict.fromkeys(names, factor)


def _largest(cells: pd.Series) -> float:
    """The largest figure of a column, with a doubtful mark taken as decimal."""
    figures = (min(readings(text).values(), default=0.0) for text in cells.unique())
    return max((figure for figure in figures if figure > 0), default=0.0)


def _title_factor(header: Header) -> float:
    """1,000 for `in thousands` or `(000)`, unless that is said of money or is part of a number."""
    title = re.sub(r"[$€£¥]", " usd ", header.title)
    title = _MONEY_UNIT.sub("_", f"_{normal_header(title)}_")
    if re.search(r"_thousands_|_in_1_?000s?_|(?<!\d)_000s?_", title):
        return 1e3
    return 1e6 if "_millions_" in title else 1.0
