"""The BTS's ticket surveys: DB1B, a tenth of tickets by quarter, and DB1C, 40% by month."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from airfreq.case.directions import alphabetical
from airfreq.importing.ledger import DB1B_EXPANSION
from airfreq.importing.publishers.transtats import Layout
from airfreq.importing.reading import TICKET, Reading
from airfreq.notes import listed
from airfreq.tables.frames import constant, stacked, summed

#: Below this a fare is the tax on an award or staff ticket; above the other, a keying error.
LOWEST_FARE = 20
HIGHEST_FARE = 20_000
DB1C_EXPANSION = 2.5
#: `passengers` are those whose fare counts, and `journeys` are all. Both are scaled to all tickets.
SUMS = ["passengers", "revenue"]
#: The model knows a survey's fares, which include tax, by `DB1B` in their label.
LABEL = "published: BTS DB1B, the mean of a 10% sample of tickets"
MONTHLY_LABEL = "published: BTS DB1C, which succeeds DB1B, the mean of a sample of tickets"


def _read(kind: str, expansion: float, pieces: Iterator[pd.DataFrame]) -> Reading:
    reading = Reading(kind)
    sums, unpriced = [], Reading(kind)
    for piece in pieces:
        nobody = pd.Series(constant("", len(piece)), index=piece.index)
        reporter = piece.get("operator", piece.get("reporter", nobody))
        month = piece.get("month", 0)
        rows = piece.assign(
            quarter=piece.get("quarter", (month + 2) // 3),
            month=month,
            airline=piece.get("airline", reporter),
            operator=reporter,
            passengers=piece["passengers"] * expansion,
        ).astype({"year": np.int16, "quarter": np.int8, "month": np.int8})
        faults = {
            "no passengers": ~(rows["passengers"] > 0),
            "no airport": (rows["origin"] == "") | (rows["destination"] == ""),
        }
        rows = rows[reading.sift(len(rows), faults, rows["passengers"])]
        odd = {
            "bulk fares": rows.get("bulk", 0) > 0,
            f"token fares, under ${LOWEST_FARE}": ~(rows["fare"] >= LOWEST_FARE),
            f"fares over ${HIGHEST_FARE:,}": rows["fare"] > HIGHEST_FARE,
        }
        payers = rows["passengers"] * unpriced.sift(len(rows), odd)
        paid = {"passengers": payers, "revenue": (payers * rows["fare"]).fillna(0)}
        sums.append(summed(rows, TICKET, paid | {"journeys": rows["passengers"]}))
    rows = stacked(sums)
    fares = summed(rows, TICKET, {name: rows[name] for name in [*SUMS, "journeys"]})
    reading.tables["fares"] = fares.astype(dict.fromkeys(TICKET[3:], "str"))
    reading.notes.append(f"Each sampled passenger counts for {expansion:g}.")
    if unpriced.left_out:
        counts = "; ".join(f"{reason}: {count:,}" for reason, count in unpriced.left_out.items())
        reading.notes.append(f"Journeys that count, and whose fares do not: {counts}.")
    if "bulk" not in piece and expansion == DB1B_EXPANSION:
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

    notes = [f"{fares.notna().sum():,} of {len(fares):,} traffic rows have a fare."]
    rest = tickets[~matched].groupby([*market, "airline"])["passengers"].sum()
    if len(rest):
        largest = rest.sort_values(ascending=False, kind="stable").index
        names = (f"{year} {a}-{b} {airline}".strip() for year, a, b, airline in largest)
        notes.append(
            f"{len(rest):,} fares match no year, market and airline of the traffic, and "
            f"are kept for a later import: {listed(names, 4)}."
        )
    return fares.round(2), notes


DB1B = Layout(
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
    read=partial(_read, "BTS DB1B market", DB1B_EXPANSION),
)
DB1C = Layout(
    "DB1C market",
    texts={
        "origin": ("Origin",),
        "destination": ("Dest",),
        "airline": ("MktCarrier", "TkCarrier"),
        "operator": ("OpCarrier",),
        "reporter": ("RpCarrier",),
    },
    # A monthly file holds the tickets reported in that month, whenever each is to be flown.
    numbers={
        "year": ("RpYear", "Year", "SchFlYear"),
        "quarter": ("RpQuarter", "Quarter"),
        "month": ("RpMonth", "Month", "SchFlMonth"),
        "passengers": ("Passengers",),
        "fare": ("MktAmount",),
    },
    marks=("fare",),
    required=("year", "origin", "destination", "passengers", "fare"),
    counts=("passengers",),
    read=partial(_read, "BTS DB1C market", DB1C_EXPANSION),
    signed=("fare",),
)
