"""Brazil's ANAC, Dados Estatísticos: flights by month, airline and direction.

Its passengers are counted from where they board a flight to where they leave it, so those who stay
on at a stop are on neither leg. Its flights, seats, distance and RPK are counted leg by leg.
"""

from dataclasses import replace

import pandas as pd

from airfreq.case.cells import each_text
from airfreq.case.places import plain_code
from airfreq.errors import InputError
from airfreq.importing.downloads import Download
from airfreq.importing.reading import ANAC, Reading, traffic_rows
from airfreq.importing.streaming import large_table
from airfreq.notes import listed
from airfreq.tables.periods import read_dates, with_year
from airfreq.tables.table import Sheet, Table, find_header, find_table
from airfreq.tables.units import KILOMETRES_PER_MILE

TEXTS = {
    "year": "ano",
    "month": "mes",
    "airline": "empresa_sigla",
    "origin": "aeroporto_de_origem_sigla",
    "destination": "aeroporto_de_destino_sigla",
    "group": "grupo_de_voo",
}
#: Distance and hours are totals over the row's flights.
NUMBERS = {
    "passengers": "passageiros_pagos",
    "flights": "decolagens",
    "seats": "assentos",
    "kilometres": "distancia_voada_km",
    "block_hours": "horas_voadas",
    "rpk": "rpk",
    "ask": "ask",
}
_REQUIRED = ("year", "month", "airline", "origin", "destination", "passengers", "flights")


def read_statistics(sheet: Sheet, large: Download | None = None) -> Reading | None:
    """Scheduled flights and the paying passengers on board. None if the sheet is another table.

    The sheet may be just the start of a `large` file.
    """
    if find_header(sheet, [TEXTS["origin"], TEXTS["destination"]])[1] < 2:
        return None
    headers = TEXTS | NUMBERS
    wanted = list(headers.values())
    table = large_table(large, sheet, wanted) if large else find_table(sheet, wanted)
    if missing := [headers[name].upper() for name in _REQUIRED if headers[name] not in table.cells]:
        raise InputError(
            f"{sheet.file}: this ANAC table lacks {listed(missing)}. Download it again."
        )
    cells = table.cells
    texts = {n: each_text(cells[h], plain_code) for n, h in TEXTS.items() if h in cells}
    rows = pd.DataFrame(texts | {n: _numbers(table, h) for n, h in NUMBERS.items() if h in cells})
    for name in rows.columns.intersection(list(NUMBERS)):
        if len(bad := rows.index[rows[name] < 0]):
            raise InputError(
                f"{sheet.file}: negative {headers[name].upper()} in row {listed(bad)}."
            )
    reading = Reading("ANAC", source=ANAC)
    on_board = _on_board(rows)
    faults = {
        "unscheduled and non-revenue flights": rows.get("group", "REGULAR") != "REGULAR",
        "no airline or airport": (rows[["airline", "origin", "destination"]] == "").any(axis=1),
        "flights back to the same airport": rows["origin"] == rows["destination"],
        "through passengers of flights with stops, who have no departures": ~(rows["flights"] > 0),
        "freighters": ~(on_board > 0) & ~(rows.get("seats", on_board) > 0),
    }
    rows = rows[reading.sift(len(rows), faults, rows["passengers"])]
    periods = each_text(rows["year"] + "|" + rows["month"], lambda t: with_year(*t.split("|", 1)))
    periods.name = "MES"
    through = on_board[rows.index].sum() - rows["passengers"].sum()
    reading.gained["through passengers, on each leg that they fly, by RPK"] = through
    rows = rows.assign(**read_dates(periods, sheet.file), passengers=on_board[rows.index])
    if "kilometres" in rows:
        rows["miles"] = rows["kilometres"] / rows["flights"] / KILOMETRES_PER_MILE
    reading.traffic = traffic_rows(len(rows), **rows, file=sheet.name)
    if "group" not in texts:
        reading.notes.append("It has no GRUPO DE VOO, so charters count as scheduled flights.")
    if "rpk" not in rows or rows.columns.intersection(["kilometres", "ask"]).empty:
        reading.notes.append(
            "It lacks RPK or DISTÂNCIA VOADA (KM), so legs lack the passengers who fly through a "
            "stop, and may look too empty."
        )
    return reading


def _on_board(rows: pd.DataFrame) -> pd.Series:
    """RPK over the leg's length, which is kilometres / flights or ASK / seats. Else as counted."""
    given = rows.reindex(columns=list(NUMBERS))
    positive = given.where(given > 0)
    length = (positive["kilometres"] / positive["flights"]).fillna(
        positive["ask"] / positive["seats"]
    )
    counted = given["passengers"].mask(given["passengers"].isna() & (given["rpk"] == 0), 0.0)
    return (positive["rpk"] / length).round().fillna(counted)


def _numbers(table: Table, header: str) -> pd.Series:
    """Hours have a decimal comma, and the other figures are whole, so each column tells its own."""
    alone = replace(table, cells=table.cells[[header]], numeric=(header,))
    hours = header == NUMBERS["block_hours"]
    return replace(alone, small=(header,) * hours, large=(header,) * (not hours)).numbers(header)
