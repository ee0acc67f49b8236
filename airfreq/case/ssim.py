"""An IATA SSIM chapter 7 file, as the mean week of each season.

The file has records of 200 characters, whose first is their type: 1 is the header, 2 an airline,
3 a leg over a period, 4 more data on that leg, 5 a trailer and 0 padding.
"""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import pandas as pd

from airfreq.case.code_tables import code_table
from airfreq.errors import InputError
from airfreq.notes import listed
from airfreq.tables.decoding import decode

RECORD = 200
#: Normal, shuttle and mixed services, as against extra sections, charters and cargo.
SCHEDULED_PASSENGER = "JSQ"
SURFACE = ("BUS", "TRN", "TRS", "HOV", "LCH", "LMO", "RFS")
#: The seats of a leg whose type has none anywhere in the file.
DEFAULT_SEATS = 180
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"
_OPEN = "00XXX00"
_START = re.compile(
    r"\s*1AIRLINE STANDARD SCHEDULE|\s*2[UL][A-Z0-9]{2}.{10}\d\d[A-Z]{3}\d\d|"
    r"\s*3.[A-Z0-9]{2}.[ \d]{4}.{4}[A-Z]\d\d[A-Z]{3}\d\d"
)
_DAY = datetime.timedelta(1)

Date = datetime.date


@dataclass(frozen=True)
class Leg:
    """One record of type 3."""

    airline: str
    flight: str
    origin: str
    destination: str
    departure: str
    first: Date
    #: None for a leg with no end.
    last: Date | None
    #: Monday to Sunday, as `1111100`.
    days: str
    weeks_apart: int
    aircraft: str
    seats: int
    #: Why it does not count; blank if it does.
    fault: str
    #: The period that its airline's record says the file covers.
    valid: tuple[Date | None, Date | None]


@dataclass(eq=False)
class Ssim:
    """A file's schedule in the case's layout, and what became of its legs."""

    schedule: pd.DataFrame
    legs: int
    left_out: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)


def is_ssim(start: bytes) -> bool:
    """Whether a file begins as an SSIM file does."""
    text = start[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(_START.match(text.decode("latin-1")))


def read_ssim(content: bytes, name: str) -> Ssim:
    """Scheduled passenger legs, each under the airline whose own flight it is."""
    legs = list(_legs(decode(content, name), name))
    own = [leg for leg in legs if not leg.fault]
    distinct = list(dict.fromkeys(own))
    left_out = Counter(leg.fault for leg in legs if leg.fault)
    left_out += Counter({"repeats of a leg": len(own) - len(distinct)})
    sized, notes = _with_seats(distinct)
    flights: dict[tuple[str, int, str, str, str], np.ndarray] = defaultdict(lambda: np.zeros(2))
    windows, covered = _windows(sized), {}
    for leg in sized:
        for year, season, first, last in windows[leg.airline]:
            if count := _departures(leg, first, last):
                key = (leg.airline, year, season)
                covered[key] = (first, last)
                weekly = count * 7 / ((last - first).days + 1)
                flights[*key, leg.origin, leg.destination] += [weekly, weekly * leg.seats]
    if not flights:
        raise InputError(
            f"{name}: this SSIM file has no scheduled passenger flight in the period that it "
            "covers."
        )
    periods = (
        f"{airline} {season} {year}, {first} to {last}"
        for (airline, year, season), (first, last) in covered.items()
    )
    notes.append(f"Each figure is the mean week of: {listed(periods, 4)}.")
    columns = [
        "airline",
        "year",
        "season",
        "origin",
        "destination",
        "flights_per_week",
        "seats_per_week",
    ]
    rows = pd.DataFrame([(*key, *sums) for key, sums in flights.items()], columns=columns)
    return Ssim(_one_way(rows), len(legs), left_out, notes)


def _legs(text: str, name: str) -> Iterator[Leg]:
    lines = text.replace("\x1a", "").splitlines()
    if len(lines) == 1:
        lines = [text[start : start + RECORD] for start in range(0, len(text), RECORD)]
    valid: tuple[Date | None, Date | None] = (None, None)
    leg, types = None, set()
    for number, line in enumerate(lines, 1):
        record = line.upper().ljust(RECORD)
        types.add(record[0])
        try:
            if record[0] == "2":
                valid = (_date(record[14:21], blank=True), _date(record[21:28], blank=True))
            elif record[0] == "3":
                if leg:
                    yield leg
                leg = _leg(record, valid)
            elif record[0] == "4" and record[30:33] == "050" and leg and not leg.fault:
                # Data element 50 names the flight that this one duplicates.
                leg = replace(leg, fault="code shares")
            elif record[0] not in "0145" and line.strip():
                raise ValueError(f"a record starts with {record[0]!r}, where its type is 0 to 5")
        except ValueError as error:
            raise InputError(
                f"{name}, line {number}: {error}. Export the SSIM file again."
            ) from None
    if "2" in types and "5" not in types:
        raise InputError(
            f"{name}: the SSIM file has no trailer, so it is cut short. Export it again."
        )
    if leg:
        yield leg


def _leg(record: str, valid: tuple[Date | None, Date | None]) -> Leg:
    airline, origin, destination, aircraft = (record[at : at + 3].strip() for at in (2, 36, 54, 72))
    days = record[28:35]
    if not all(day in (" ", ".", "0", str(number)) for number, day in enumerate(days, 1)):
        raise ValueError(f"the days in columns 29 to 35 are {days!r}, and not such as '1 3 5 7'")
    if not re.fullmatch(r"\w{2,3}-[A-Z]{3}-[A-Z]{3}", f"{airline}-{origin}-{destination}"):
        raise ValueError("columns 3, 37 and 55 do not start an airline's and two airports' codes")
    first, last = _date(record[14:21]) or valid[0], _date(record[21:28])
    if first is None or (last and last < first):
        raise ValueError(f"the period {record[14:28]} has no start, or ends before it")
    faults = {
        "cargo, charters and other unscheduled flights": record[13] not in SCHEDULED_PASSENGER,
        "buses, trains and boats": aircraft in SURFACE,
        "flights back to the same airport": origin == destination,
        # L and Z disclose that another airline operates it. S and X are the airline's own, leased.
        "code shares": record[148] in "LZ"
        and airline not in _regionals().get(record[128:131].strip(), []),
    }
    return Leg(
        airline,
        record[1] + record[5:9],
        origin,
        destination,
        record[39:43],
        first,
        last,
        "".join("1" if day in "1234567" else "0" for day in days),
        int(record[35]) if record[35] in "23456789" else 1,
        aircraft,
        _seats(record[172:192]) or _seats(record[75:95]),
        next((reason for reason, applies in faults.items() if applies), ""),
        valid,
    )


@cache
def _regionals() -> dict[str, list[str]]:
    """The brands of each regional operator, whose flights are the brand's own."""
    return {code: brands.split() for code, _, brands in code_table("regional-airlines.csv")}


def _seats(cabins: str) -> int:
    """The sum in `J30Y150`. What follows `VV` is the airline's own name for the layout."""
    return sum(map(int, re.findall(r"[A-Z](\d+)", re.split("VV|LL|PP", cabins)[0])))


@cache
def _date(text: str, *, blank: bool = False) -> Date | None:
    if text == _OPEN or (blank and not text.strip()):
        return None
    try:
        year = int(text[5:])
        return Date(
            year + (1900 if year >= 80 else 2000),
            _MONTHS.split().index(text[2:5]) + 1,
            int(text[:2]),
        )
    except ValueError:
        raise ValueError(f"{text!r} is no date such as 29MAR26") from None


def _with_seats(legs: list[Leg]) -> tuple[list[Leg], list[str]]:
    known = defaultdict(list)
    for leg in legs:
        if leg.seats:
            known[leg.aircraft].append(leg.seats)
    if not (lacking := sorted({leg.aircraft for leg in legs if not leg.seats})):
        return legs, []
    usual = {name: round(np.median(known.get(name, DEFAULT_SEATS))) for name in lacking}
    sizes = listed(f"{name} {seats}" for name, seats in usual.items())
    note = (
        f"Some legs give no seats, and take their type's median in the file, or else an "
        f"illustrative {DEFAULT_SEATS}: {sizes}."
    )
    return [leg if leg.seats else replace(leg, seats=usual[leg.aircraft]) for leg in legs], [note]


def _windows(legs: list[Leg]) -> dict[str, list[tuple[int, str, Date, Date]]]:
    """The part of each season that the file covers, for each airline.

    It is the period that the airline's record states, or else that of its legs.
    """
    spans: dict[str, list[Date]] = defaultdict(list)
    for airline, (first, last) in {(leg.airline, leg.valid) for leg in legs}:
        if first and last and (last - first).days >= 6:
            spans[airline] += [first, last]
    stated = set(spans)
    for leg in legs:
        if leg.airline not in stated:
            spans[leg.airline] += [leg.first, leg.last or next(_seasons(leg.first, leg.first))[3]]
    windows = {}
    for airline, dates in spans.items():
        first, last = min(dates), max(max(dates), min(dates) + 6 * _DAY)
        parts = [(y, s, max(a, first), min(b, last)) for y, s, a, b in _seasons(first, last)]
        # Times in UTC put a day or two into the next season.
        windows[airline] = [part for part in parts if (part[3] - part[2]).days >= 6] or [
            (*parts[0][:2], first, last)
        ]
    return windows


def _seasons(first: Date, last: Date) -> Iterator[tuple[int, str, Date, Date]]:
    """IATA's seasons that meet a period. They start on the last Sundays of March and October."""

    def start(year: int, month: int) -> Date:
        end = Date(year, month, 31)
        return end - (end.weekday() + 1) % 7 * _DAY

    for year in range(first.year - 1, last.year + 1):
        starts = [start(year, 3), start(year, 10), start(year + 1, 3)]
        for season, begin, after in zip(("summer", "winter"), starts, starts[1:], strict=False):
            if begin <= last and after > first:
                yield year, season, begin, after - _DAY


def _departures(leg: Leg, first: Date, last: Date) -> int:
    first, last = max(first, leg.first), min(last, leg.last or last)
    if last < first or "1" not in leg.days:
        return 0
    if leg.weeks_apart == 1:
        return int(np.busday_count(first, last + _DAY, leg.days))
    dates = (first + days * _DAY for days in range((last - first).days + 1))
    return sum(
        leg.days[date.weekday()] == "1" and (date - leg.first).days // 7 % leg.weeks_apart == 0
        for date in dates
    )


def _one_way(rows: pd.DataFrame) -> pd.DataFrame:
    """The mean of the two directions. In a file of departures alone, one stands for both."""
    back = rows["origin"] > rows["destination"]
    rows = rows.assign(
        origin=rows["origin"].mask(back, rows["destination"]),
        destination=rows["destination"].mask(back, rows["origin"]),
    )
    keys, weekly = list(rows.columns[:5]), list(rows.columns[5:])
    lone = back.groupby([rows[key] for key in keys]).transform("size") == 1
    filtered = 2 * rows.loc[lone, "flights_per_week"].sum() > rows["flights_per_week"].sum()
    rows[weekly] = rows[weekly].mul(np.where(lone & filtered, 1.0, 0.5), axis=0)
    return rows.groupby(keys, as_index=False).sum()
