"""Route accounts from an ordinary export."""

import pandas as pd
import pytest

import airfreq
from airfreq.errors import InputError
from airfreq.importing.importer import import_files
from support import ROOT

MAPPING = """[import.accounts]
revenue = ["Tickets", "Ancillary"]
flying_cost = ["Fuel", "Crew*"]
passenger_cost = "Catering"
fixed_cost = ["Lease"]
"""
MONEY = ("revenue", "flying_cost", "passenger_cost", "fixed_cost")
HEADER = ["Tickets", "Ancillary", "Fuel (EUR)", "Crew cockpit", "Crew cabin", "Catering", "Lease"]
FIGURES = [9000, 1000, 3000, 700, 500, 400, 1500]
KINDS = (10_000, 4200, 400, 1500)


def save(desk, *lines):
    desk.count += 1
    path = desk.folder / f"export-{desk.count}.csv"
    path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return path


def accounts(desk, *columns):
    return desk.figures(*columns, name="route_accounts")


def flights(first, last, pax=False):
    rows = [["Date", "Flight", "From", "To", "Carrier", *["Pax"] * pax, *HEADER]]
    for day in pd.date_range(first, last).strftime("%Y-%m-%d"):
        rows.append([day, 101, "DUB", "MAN", "ZZ", *[100] * pax, *FIGURES])
        rows.append([day, 102, "MAN", "DUB", "ZZ", *[100] * pax, *FIGURES])
    return rows


def test_a_route_that_loses_money_is_shown_so_and_does_not_grow(desk):
    desk.imports(ROOT / "tests/fixtures/faults/route-accounts")
    quick = {"loop.low_and_high": False}
    plan = airfreq.plan(desk.case, year=2026, overrides=quick).plan.set_index("route")
    assert plan["base_fare"].to_dict() == pytest.approx({"DUB-MAN": 40, "DUB-AMS": 250})
    profit = 52 * plan["base_profit_per_week"]
    assert profit.to_dict() == pytest.approx({"DUB-MAN": -2.1e6, "DUB-AMS": 6.5e6})
    assert plan.loc["DUB-MAN", "flights_per_week"] <= 14


@pytest.mark.parametrize(
    ("setting", "rows", "revenue"),
    [
        ("", [("DUB", "MAN", 500, 20_000)], 40_000),
        ("", [("DUB", "MAN", 600, 24_000), ("MAN", "DUB", 400, 16_000)], 40_000),
        ("both_directions = true", [("DUB", "MAN", 1000, 40_000)], 40_000),
    ],
    ids=["one stands for both", "each", "together"],
)
def test_money_beside_traffic_counts_the_directions_that_traffic_does(desk, setting, rows, revenue):
    desk.put("case.toml", f"[import]\n{setting}\n")
    header = ["Origin", "Destination", "Passengers", "Revenue", "Year", "Airline"]
    desk.imports(save(desk, header, *([*row, 2025, "ZZ"] for row in rows)))
    assert desk.figures("passengers") == [(500,)]
    assert accounts(desk, "revenue") == [(revenue,)]


@pytest.mark.parametrize("pax", [False, True])
def test_single_flights_add_up_to_months_by_kind(desk, pax):
    desk.put("case.toml", MAPPING)
    desk.imports(save(desk, *flights("2025-01-01", "2025-02-28", pax)))
    expected = [(month, *(2 * days * k for k in KINDS)) for month, days in ((1, 31), (2, 28))]
    assert accounts(desk, "month", *MONEY) == expected


def test_a_part_of_a_month_waits_for_its_other_days(desk):
    desk.put("case.toml", MAPPING)
    desk.imports(save(desk, *flights("2025-01-01", "2025-02-10")))
    assert accounts(desk, "month") == [(1,)]
    desk.imports(save(desk, *flights("2025-02-05", "2025-02-28")))
    assert accounts(desk, "month", "revenue") == [(1, 620_000), (2, 560_000)]


def test_a_report_in_thousands_with_negative_costs_a_budget_and_totals(desk):
    desk.put("case.toml", f'airline = "ZZ"\n[import]\nkeep = {{ Version = "Actual" }}\n{MAPPING}')
    signed = [9, 1, -3, -0.7, -0.5, -0.4, -1.5]
    export = save(
        desk,
        ["Route results 2025 (EUR 000)"],
        ["Route", "Version", *HEADER, "Profit"],
        ["DUB-MAN", "Actual", *signed, 3.9],
        ["DUB-MAN", "Budget", *signed, 3.9],
        ["DUB-AMS", "Actual", *signed, 3.9],
        ["Total", "Actual", *(2 * figure for figure in signed), 7.8],
    )
    desk.imports(export)
    assert accounts(desk, "year", "airline", *MONEY) == [(2025, "ZZ", *KINDS)] * 2


def test_a_later_file_replaces_a_route_whichever_way_it_is_written(desk):
    header = ["year", "origin", "destination", "airline", "revenue", "cost", "aircraft"]
    desk.imports(save(desk, header, [2025, "DUB", "MAN", "ZZ", 100, 90, "A320"]))
    desk.imports(save(desk, header, [2025, "MAN", "DUB", "ZZ", 120, 95, "A321"]))
    assert accounts(desk, "revenue", "cost", "aircraft") == [(120, 95, "A321")]


@pytest.mark.parametrize(("months", "rows"), [(3, 1), (12, 12)])
def test_a_year_that_is_also_given_by_month_counts_once(desk, months, rows):
    header = ["period", "route", "airline", "revenue"]
    desk.imports(save(desk, header, [2025, "DUB-MAN", "ZZ", 1200]))
    parts = ([f"2025-{month:02}", "DUB-MAN", "ZZ", 100] for month in range(1, months + 1))
    desk.imports(save(desk, header, *parts))
    revenue = desk.table("route_accounts")["revenue"]
    assert (len(revenue), revenue.sum()) == (rows, 1200)


def test_the_suggested_line_sorts_the_columns_that_were_not_read(desk):
    header = ["Year", "Route", "Airline", "Revenue", "Fuel", "Pax catering", "Lease", "Total fuel"]
    export = save(desk, header, [2025, "DUB-MAN", "ZZ", 900, 300, 40, 150, 300])
    said = desk.imports(export)
    desk.put("case.toml", "[import]\n" + said[said.index("accounts = {") :].partition("}")[0] + "}")
    desk.imports(export)
    assert accounts(desk, *MONEY) == [(900, 300, 40, 150)]


@pytest.mark.parametrize(
    ("mapping", "named"),
    [
        (MAPPING.replace("Fuel", "Feul"), "Feul"),
        (MAPPING.replace("Lease", "Fuel"), "Fuel"),
        (MAPPING.replace("fixed_cost", "overheads"), "overheads"),
    ],
    ids=["mistyped header", "one column twice", "unknown kind"],
)
def test_a_faulty_mapping_is_refused_and_nothing_is_written(desk, mapping, named):
    desk.put("case.toml", mapping)
    with pytest.raises(InputError, match=named):
        desk.imports(save(desk, *flights("2025-01-01", "2025-01-31")))
    assert not (desk.case / "route_accounts.csv").exists()


def test_traffic_is_imported_whatever_stands_in_a_column_called_revenue(desk):
    header = ["Year", "Origin", "Destination", "Airline", "Passengers", "Revenue"]
    desk.imports(save(desk, header, [2025, "DUB", "MAN", "ZZ", 500, "yes"]))
    assert desk.figures("passengers") == [(500,)]
    assert not (desk.case / "route_accounts.csv").exists()


def test_a_month_whose_revenue_is_blank_is_not_taken_to_have_earned_nothing(desk):
    header = ["Month", "Route", "Airline", "Revenue", "Cost"]
    rows = [["2025-01", "DUB-MAN", "ZZ", "", 90], ["2025-02", "DUB-MAN", "ZZ", 100, 80]]
    desk.imports(save(desk, header, *rows))
    assert accounts(desk, "month", "revenue", "cost") == [(2, 100, 80)]


@pytest.mark.parametrize(
    ("title", "revenue", "currency", "agrees"),
    [
        ("Route P&L FY2025 (EUR 000)", "Revenue", "USD", False),
        ("Route P&L in € thousands", "Revenue", "USD", False),
        ("Route P&L", "revenue_eur", "USD", False),
        ("Route P&L FY2025 (EUR 000)", "Revenue", "€", True),
        ("Route P&L, EUROPE, second try", "Revenue", "USD", True),
    ],
)
def test_accounts_in_another_currency_than_the_cases_are_pointed_out(
    desk, title, revenue, currency, agrees
):
    desk.put("case.toml", f'[about]\ncurrency = "{currency}"\n')
    header = ["Year", "Origin", "Destination", "Airline", "Passengers", revenue]
    path = save(desk, [f'"{title}"'], header, [2025, "DUB", "MAN", "ZZ", 500, 20_000])
    summary = import_files([path], desk.case)
    assert any("EUR" in note for note in summary.notes) != agrees
    assert ("airfreq plan" in summary.next_step) == agrees


def test_accounts_that_wait_for_an_airline_are_not_followed_by_a_plan(desk):
    route = [2025, "DUB", "MAN"]
    header = ["Year", "Origin", "Destination"]
    traffic = [[*route, airline, 500] for airline in ("ZZ", "YY")]
    desk.imports(save(desk, [*header, "Airline", "Passengers"], *traffic))
    path = save(desk, [*header, "Revenue"], [*route, 20_000])
    assert "airfreq plan" not in import_files([path], desk.case).next_step
    desk.put("case.toml", 'airline = "ZZ"\n')
    assert "airfreq plan" in import_files([path], desk.case).next_step
    assert accounts(desk, "revenue") == [(20_000,)]
