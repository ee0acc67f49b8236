"""BTS DB1B markets, a 10% sample of tickets: mean fares by year, market and airline."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from airfreq.importing.frames import constant, stacked, summed
from airfreq.importing.publishers.transtats import Layout
from airfreq.importing.reading import TICKET, Reading
from airfreq.importing.yearly import alphabetical
from airfreq.notes import listed

#: Below this a fare is the tax on an award or staff ticket; above the other, a keying error.
LOWEST_FARE = 20
HIGHEST_FARE = 20_000
SUMS = ["passengers", "revenue"]


def _read(pieces: Iterator[pd.DataFrame]) -> Reading:
    reading = Reading("BTS DB1B market")
    sums = []
    for piece in pieces:
        nobody = pd.Series(constant("", len(piece)), index=piece.index)
        reporter = piece.get("operator", piece.get("reporter", nobody))
        rows = piece.assign(
            quarter=piece.get("quarter", 0),
            airline=piece.get("airline", reporter),
            operator=reporter,
        ).astype({"year": np.int16, "quarter": np.int8})
        faults = {
            "bulk fares": piece.get("bulk", 0) > 0,
            f"token fares, under ${LOWEST_FARE}": ~(rows["fare"] >= LOWEST_FARE),
            f"fares over ${HIGHEST_FARE:,}": rows["fare"] > HIGHEST_FARE,
            "no passengers": ~(rows["passengers"] > 0),
        }
        rows = rows[reading.sift(len(rows), faults)]
        paid = {"passengers": rows["passengers"], "revenue": rows["passengers"] * rows["fare"]}
        sums.append(summed(rows, TICKET, paid))
    rows = stacked(sums)
    fares = summed(rows, TICKET, {name: rows[name] for name in SUMS})
    reading.fares = fares.astype(dict.fromkeys(TICKET[2:], "str"))
    if "bulk" not in piece:
        reading.notes.append("It has no BulkFare column, so bulk fares count like any other.")
    return reading


def mean_fares(traffic: pd.DataFrame, tickets: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """The fare of each traffic row, over both directions, and notes on what did not match.

    An airline has the fare of the tickets that it sold, or else of those that it flew, as a
    regional airline does for others. A market's total has the fare of all tickets, as have the
    airlines of a download that names none.
    """
    market = ["year", "origin", "destination"]
    rows, tickets = alphabetical(traffic), alphabetical(tickets).astype({"year": int})
    fares = pd.Series(np.nan, index=traffic.index)
    matched = np.zeros(len(tickets), bool)
    for sold, wanted in [
        (tickets, rows),
        (tickets.assign(airline=tickets["operator"]), rows),
        (tickets.assign(airline=""), rows),
        (tickets, rows.assign(airline="")),
    ]:
        sums = sold.groupby([*market, "airline"])[SUMS].sum()
        keys = pd.MultiIndex.from_frame(wanted[[*market, "airline"]])
        found = (sums["revenue"] / sums["passengers"]).reindex(keys).to_numpy()
        matched |= pd.MultiIndex.from_frame(sold[[*market, "airline"]]).isin(keys[fares.isna()])
        fares = fares.where(fares.notna(), found)

    notes = [f"DB1B: {fares.notna().sum():,} of {len(fares):,} traffic rows have a fare."]
    rest = tickets[~matched].groupby([*market, "airline"])["passengers"].sum()
    if len(rest):
        largest = rest.sort_values(ascending=False, kind="stable").index
        names = (f"{year} {a}-{b} {airline}".strip() for year, a, b, airline in largest)
        notes.append(
            f"DB1B: {len(rest):,} fares match no year, market and airline of the traffic, and "
            f"are kept for a later import: {listed(names, 4)}."
        )
    return fares.round(2), notes


MARKETS = Layout(
    "DB1B market",
    texts={
        "origin": ("Origin",),
        "destination": ("Dest",),
        "airline": ("TkCarrier", "TICKET_CARRIER"),
        "operator": ("OpCarrier", "OPERATING_CARRIER"),
        "reporter": ("RPCarrier", "REPORTING_CARRIER"),
    },
    numbers={
        "year": ("Year",),
        "quarter": ("Quarter",),
        "passengers": ("Passengers",),
        "fare": ("MktFare", "MARKET_FARE"),
        "bulk": ("BulkFare",),
    },
    marks=("fare",),
    required=("year", "origin", "destination", "passengers", "fare"),
    counts=("passengers",),
    read=_read,
)
