"""BTS T-100 segments: scheduled passenger flights by month, airline, direction and aircraft."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from airfreq.case.columns import absent
from airfreq.case.places import locate
from airfreq.case.schema import AIRPORTS
from airfreq.importing.publishers.transtats import Layout
from airfreq.importing.reading import T100, Reading, coverage, traffic_rows
from airfreq.tables.frames import (
    constant,
    firsts,
    group_ids,
    has_text,
    recoded,
    same_text,
    stacked,
)
from airfreq.tables.periods import PERIOD
from airfreq.tables.table import Sheet, find_header, find_table

#: Service classes, by the BTS's table L_SERVICE_CLASS. A, C and E are early forms of F.
SCHEDULED_PASSENGER = ["F", "A", "C", "E"]
ALL_CARGO = ["G", "P", "R"]
#: The United States and its territories, by country and by World Area Code.
DOMESTIC_COUNTRIES = ["US", "PR", "VI", "GU", "AS", "MP", "UM"]
LAST_DOMESTIC_AREA = 99
ENDS = ("origin", "destination")


def _read(pieces: Iterator[pd.DataFrame]) -> Reading:
    reading = Reading("BTS T-100 segment", source=T100)
    kept, periods, parts = [], [], set()
    for piece in pieces:
        rows = _stored(piece)
        periods.append(rows[list(PERIOD)].take(firsts(group_ids(rows, list(PERIOD)))))
        rows = rows[reading.sift(len(rows), _faults(piece), piece["passengers"])]
        parts |= set(rows["part"].unique())
        kept.append(rows)
    reading.traffic = stacked(kept)
    reading.coverage = coverage(T100, parts, pd.concat(periods))
    if "class" not in piece:
        reading.notes.append("It has no Class column, so charters count as scheduled flights.")
    if "month" not in piece and "quarter" not in piece:
        reading.notes.append("It has no Month column, so each of its years is taken to be whole.")
    if "airline" not in piece:
        reading.notes.append("It has no UniqueCarrier column, so it gives market totals only.")
    return reading


def _faults(piece: pd.DataFrame) -> dict[str, Any]:
    service = piece.get("class", pd.Series(constant("F", len(piece))))
    origin, destination = (piece[end] for end in ENDS)
    named = [piece[name] for name in (*ENDS, "airline") if name in piece]
    return {
        "freighters": has_text(service, *ALL_CARGO),
        "charters and other unscheduled flights": ~has_text(service, *SCHEDULED_PASSENGER),
        "no departures": ~(piece["flights"] > 0),
        "no airline or airport": np.any([has_text(column, "") for column in named], axis=0),
        "flights back to the same airport": same_text(origin, destination),
        "no seats": ~(piece["passengers"] > 0) & ~(piece.get("seats", piece["passengers"]) > 0),
    }


def _stored(piece: pd.DataFrame) -> pd.DataFrame:
    columns = {name: piece[name].array for name in piece}
    if "month" not in piece:
        quarterly = {"month": piece.get("quarter", 0) * 3 - 2, "months": 3}
        columns |= quarterly if "quarter" in piece else {"months": 12}
    if "aircraft" in piece:
        # Spreadsheets drop the zeros of `035`.
        columns["aircraft"] = recoded(piece["aircraft"], _type_code)
    for name in ("block", "air"):
        if f"{name}_minutes" in piece:
            # Foreign airlines do not report times, and have 0.
            minutes = piece[f"{name}_minutes"].to_numpy()
            columns[f"{name}_hours"] = np.where(minutes > 0, minutes / 60, np.nan)
    parts = pd.Categorical.from_codes(
        _is_abroad(piece).astype(np.int8), ["domestic", "international"]
    )
    return traffic_rows(len(piece), **columns, part=parts)


def _type_code(text: str) -> str:
    return text.split(".")[0].lstrip("0")


def _is_abroad(piece: pd.DataFrame) -> np.ndarray:
    """The BTS publishes international segments apart, and months later than domestic ones."""
    if all(f"{end}_area" in piece for end in ENDS):
        return np.fmax(*(piece[f"{end}_area"].to_numpy() for end in ENDS)) > LAST_DOMESTIC_AREA
    abroad, unplaced = np.zeros((2, len(piece)), bool)
    for end in ENDS:
        codes = piece[end].cat
        country = locate(codes.categories, absent(AIRPORTS).frame)["country"]
        abroad |= ~country.isin([*DOMESTIC_COUNTRIES, ""]).to_numpy()[codes.codes]
        unplaced |= (country == "").to_numpy()[codes.codes]
    return abroad | (unplaced & (2 * abroad.sum() > (~unplaced).sum()))


def read_code_table(sheet: Sheet) -> Reading | None:
    """One of the BTS's `L_` tables. Only that of aircraft types is of use."""
    if find_header(sheet, ["code", "description"])[1] < 2:
        return None
    cells = find_table(sheet, ["code", "description"]).cells
    numbered = cells["code"].str.fullmatch(r"\d{1,3}").all()
    makers = cells["description"].str.contains("(?i)boeing|airbus|embraer|cessna|douglas").any()
    if not (numbered and makers):
        return Reading("BTS code table", len(cells), notes=["Skipped: it is not needed."])
    names = dict(zip(map(_type_code, cells["code"]), cells["description"], strict=True))
    return Reading("BTS aircraft types", len(cells), len(cells), aircraft_names=names)


SEGMENTS = Layout(
    "T-100 segment",
    texts={
        "origin": ("Origin",),
        "destination": ("Dest",),
        "airline": ("UniqueCarrier", "Carrier"),
        "class": ("Class", "ServiceClass"),
        "aircraft": ("AircraftType",),
    },
    numbers={
        "year": ("Year",),
        "quarter": ("Quarter",),
        "month": ("Month",),
        "flights": ("DepPerformed", "DEPARTURES_PERFORMED"),
        "seats": ("Seats",),
        "passengers": ("Passengers",),
        "miles": ("Distance",),
        "block_minutes": ("RampTime", "RAMP_TO_RAMP"),
        "air_minutes": ("AirTime",),
        "origin_area": ("OriginWac",),
        "destination_area": ("DestWac",),
    },
    marks=("flights",),
    required=("year", "origin", "destination", "flights", "passengers"),
    counts=("flights", "seats", "passengers", "miles", "block_minutes", "air_minutes"),
    read=_read,
)
