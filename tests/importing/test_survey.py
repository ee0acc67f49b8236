import pandas as pd
import pytest

import airfreq
from airfreq.case.load import load_case
from support.downloads import DB1C_TICKETS, TICKET, segments, zipped

TICKETS = [
    TICKET | {"Passengers": 3, "MktFare": 100.0},
    TICKET | {"Origin": "SFO", "Dest": "DEN", "MktFare": 300.0, "OpCarrier": "OO"},
    TICKET | {"BulkFare": 1.0, "MktFare": 900.0},
    TICKET | {"MktFare": 5.6, "Passengers": 40},
    TICKET | {"Dest": "LAX"},
]


@pytest.mark.parametrize("fares_first", [True, False])
def test_fares_are_weighted_by_passengers_without_bulk_and_token_fares(desk, fares_first):
    files = [segments() + segments(unique_carrier="OO") + segments(unique_carrier="WN"), TICKETS]
    said = [desk.imports(rows) for rows in (files[::-1] if fares_first else files)]
    assert desk.table().set_index("airline")["fare"].dropna().to_dict() == {"UA": 150}
    assert "1 of 2 traffic rows have a fare" in said[1]
    assert "2023 DEN-LAX UA" in said[1]
    assert "DB1B" in load_case(desk.case).settings.labels["traffic.fare"]


def test_quarters_add_up_and_a_repeated_one_counts_once(desk):
    later = [TICKET | {"Quarter": 2, "Passengers": 4, "MktFare": 250.0}]
    desk.imports(segments(), TICKETS, later, TICKETS)
    assert desk.figures("fare") == [(200,)]


def test_the_headers_of_a_custom_download_are_read(desk):
    header = ["YEAR", "ORIGIN", "DEST", "PASSENGERS", "MARKET_FARE"]
    desk.imports(segments(), [header, [2023, "SFO", "DEN", 1, "$80.44"]])
    assert desk.figures("fare") == [(80.44,)]


def test_a_handwritten_case_gets_fares_where_it_has_none(desk):
    rows = ["2023,SFO,DEN,UA,100,9000,", "2023,DEN,LAX,UA,100,9000,77", "2023,DEN,SFO,,300,20000,"]
    desk.put(
        "traffic.csv", "\n".join(["year,origin,destination,airline,flights,passengers,fare", *rows])
    )
    for _ in range(2):
        desk.imports(TICKETS)
        assert sorted(desk.figures("passengers", "fare")) == [
            (9000, 77),
            (9000, 150),
            (20_000, 150),
        ]


def test_the_real_sample_gives_its_weighted_mean(desk, real_data):
    path = real_data / "official/bts/DB1BMarket_2025_2_sample.csv"
    tickets = pd.read_csv(path).query("Dest == 'DEN'")
    mean = (tickets["MktFare"] * tickets["Passengers"]).sum() / tickets["Passengers"].sum()
    desk.imports(path, segments(year=2025, dest="XWA"))
    assert desk.figures("fare") == [(round(mean, 2),)]


def quarters(**changes):
    ways = [{}, {"Origin": changes.get("Dest", "SFO"), "Dest": "DEN"}]
    return [
        TICKET | changes | way | {"Quarter": quarter} for quarter in range(1, 5) for way in ways
    ]


def test_a_surveyed_year_gives_demand_at_ten_times_its_sample(desk):
    desk.imports(
        segments(), quarters() + quarters(MktFare=5.0) + quarters(Dest="BOI", TkCarrier="99")
    )
    assert desk.figures("destination", "airline", "passengers", "fare", name="demand")[1] == (
        "SFO",
        "UA",
        80,
        200,
    )
    assert set(load_case(desk.case).demand["airline"]) == {"UA", "OTHER"}


@pytest.mark.parametrize("parquet", [False, True])
def test_db1c_gives_fares_and_with_annualise_demand_at_its_own_rate(desk, parquet):
    rows = pd.DataFrame(DB1C_TICKETS)
    content = rows.to_parquet() if parquet else rows.to_csv(index=False)
    (desk.folder / "DB1C.zip").write_bytes(zipped({"market": content}))
    assert "--annualise" in desk.imports(segments(), desk.folder / "DB1C.zip")
    assert desk.figures("fare") == [(210,)]
    assert "DB1B" in load_case(desk.case).settings.labels["traffic.fare"]
    desk.imports(desk.folder / "DB1C.zip", annualise=True)
    assert desk.figures("passengers", name="demand") == [(round(93 * 2.5 / 2 * 365 / 31, 2),)]


def test_a_regional_operators_route_is_shared_among_the_airlines_that_sell_it(desk):
    tickets = [
        TICKET | {"OpCarrier": "OO", "Passengers": 3},
        TICKET | {"OpCarrier": "OO", "TkCarrier": "AS"},
    ]
    rows = segments(unique_carrier="OO", aircraft_type="673") + segments(
        unique_carrier="OO", origin="ATL", dest="MSP"
    )
    desk.imports(rows, tickets)
    assert desk.figures("airline", "flights") == [("OO", 120), ("AS", 30), ("UA", 90)]
    assert desk.figures("airline", "aircraft", name="fleet") == [
        ("AS", "E175"),
        ("OO", "B737-800"),
        ("UA", "E175"),
    ]


def test_t100_and_the_survey_plan_with_connections(desk):
    legs = {"departures_performed": 60, "seats": 9000, "passengers": 7500}
    through = [
        row | {end: "BOI" for end in ("Origin", "Dest") if row[end] == "DEN"}
        for row in quarters(Passengers=500, MktFare=300.0)
    ]
    local = quarters(Passengers=1700) + quarters(Passengers=1700, Dest="BOI")
    desk.imports(segments(**legs) + segments(**legs, dest="BOI"), local + through)
    flows = airfreq.plan(desk.case, overrides={"horizon_years": 0}).tables["itineraries"]
    connecting = flows[flows["route"].str.contains("-DEN-")]
    assert 52 * connecting["passengers_per_week"].sum() == pytest.approx(20_000, rel=0.25)
    assert "To plan a hub's connections" in desk.imports(segments(**legs), airport="DEN")
