"""What a route opens to, and what the report says of connections."""

import pandas as pd
import pytest

from airfreq.reports.document import Document
from airfreq.reports.outputs import Output
from airfreq.reports.run_report import run_document
from support.hubs import hub
from support.pages import as_advice, with_columns, with_info, with_tables
from support.small_cases import by_route, planned, write_case


@pytest.fixture(scope="module")
def hub_run(tmp_path_factory):
    traffic, demand = hub()
    return planned(write_case(tmp_path_factory.mktemp("case"), traffic, demand=demand))


def view_of(run, route):
    return Document(route, run_document(run).views()[route])


def flows_of(run):
    ways = run.tables["itineraries"]
    return ways[ways["airline"] == "AA"].set_index("route")["passengers_per_week"]


def test_every_route_has_a_view(wide_run):
    assert set(run_document(wide_run).views()) == set(by_route(wide_run)["AA"].index)


def test_a_view_has_the_routes_curve_for_both_directions(wide_run):
    advice = as_advice(wide_run, [1000])
    route, flights = advice.tables["decisions"][["route", "flights_per_week"]].iloc[0]
    curve = view_of(advice, route).find("charts").charts[0]
    line, held, plan = curve.lines
    assert line.y == [1200, 1800, 2000, 1800, 1200]
    assert (held.x, plan.x) == ([flights - 1], [flights])
    assert {(flights, 1000), (flights, 3000)} < set(curve.band)


def test_a_curve_leaves_out_closing_unless_the_route_closes(wide_run):
    advice = as_advice(wide_run, [1000])
    curves = advice.tables["curves"]
    closed = curves.head(1).assign(flights_per_week=0, gain_per_week=-1e6)
    advice = with_tables(advice, curves=pd.concat([closed, curves]))
    route = closed["route"].item()
    shut = advice.plan["flights_per_week"].mask(advice.plan["route"] == route, 0)
    for run, drawn in (
        (advice, False),
        (with_columns(advice, "plan", flights_per_week=shut), True),
    ):
        assert (0 in view_of(run, route).find("charts").charts[0].lines[0].x) == drawn


def test_a_view_has_the_markets_history_and_forecast(prediction):
    history, forecast, _ = view_of(prediction, "TPE-NRT").find("charts").charts[-1].lines
    past, ahead = (
        prediction.tables[n].query("destination == 'NRT'") for n in ("history", "forecasts")
    )
    assert (list(history.x), history.y) == (
        [2017, 2018, 2019],
        past["passengers_per_year"].tolist(),
    )
    assert forecast.y[-1] == ahead["forecast_passengers_per_year"].item()


def test_a_view_has_the_airlines_of_its_market_by_their_shares(prediction):
    shares = prediction.plan.query("route == 'TPE-HKG'").set_index("airline")["share"]
    lines = view_of(prediction, "TPE-HKG").find("rivals").texts
    assert [line[:2] for line in lines] == shares.sort_values(ascending=False).index.tolist()
    assert f"{shares.max():.0%}" in lines[0]


def test_a_view_names_what_feeds_the_route(hub_run):
    feed = view_of(hub_run, "ATL-LAX").find("feed").text
    assert f"ATL-SAV ({flows_of(hub_run)['SAV-ATL-LAX']:,.0f})" in feed


def test_each_route_has_its_local_and_connecting_passengers(hub_run):
    document = run_document(hub_run)
    feeder = document.table("Connections", Output.WORKBOOK).rows.set_index("route").loc["ATL-SAV"]
    flows = flows_of(hub_run)
    assert feeder["connecting"] == pytest.approx(flows["SAV-ATL-LAX"] + flows["SAV-ATL-MCO"])
    carried = by_route(hub_run, "passengers_per_week")["AA", "ATL-SAV"]
    assert feeder[["local", "connecting", "unexplained"]].sum() == pytest.approx(carried)
    assert document.table("Hubs").rows["flows"].iloc[0].startswith("SAV-ATL-LAX")


def test_unexplained_and_estimated_connections_are_owned_up_to(hub_run):
    own = hub_run.plan[hub_run.plan["airline"] == "AA"].sum(numeric_only=True)
    part = own["unexplained_passengers_per_week"] / own["passengers_per_week"]
    document = run_document(hub_run)
    assert f"{part:.1%}" in document.find("connecting").text
    assert not document.find("estimated_connections")
    assert run_document(with_info(hub_run, connections="estimated")).find("estimated_connections")


def test_with_connections_the_forecast_of_journeys_is_shown(hub_run):
    journeys = run_document(hub_run).table("Journeys").rows.set_index("market")
    forecast = journeys.at["SAV-LAX", "forecast_passengers_per_year"]
    assert forecast == pytest.approx(52 * 700, rel=0.01)


def test_a_new_route_shows_its_chance_of_loss_where_it_has_one(hub_run):
    figures = ["flights", "passengers", "connecting_passengers", "taken_from_own_flights", "gain"]
    ranked = hub_run.plan[["route", "load_factor"]].head(1).assign(aircraft="A320")
    ranked = ranked.assign(**{f"{name}_per_week": 4.0 for name in figures})

    def columns(opportunities):
        run = with_tables(hub_run, opportunities=opportunities)
        return run_document(run).table("New routes").headings

    assert "chance_of_loss" not in columns(ranked)
    assert "chance_of_loss" in columns(ranked.assign(chance_of_loss=0.3))
