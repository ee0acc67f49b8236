"""Allowed frequencies, one type on a route, and traffic rights."""

import itertools

import numpy as np
import pytest

import airfreq
from airfreq.airlines.accounts import accounts_of
from airfreq.airlines.for_profit import hurdles_of
from airfreq.airlines.strategies import usual_strategy
from airfreq.equilibrium.loop import settle
from airfreq.errors import InfeasibleError, InputError
from airfreq.network.plan import plan_of
from support.hubs import hub, world_of
from support.small_cases import aircraft, by_route, flown, planned, random_traffic, write_case

COUNTRY = {"HKG": "HK", "NRT": "JP", "KIX": "JP", "BKK": "TH", "SIN": "SG", "ICN": "KR"}
TWO_TYPES = [aircraft("AA", "S", 150, 9), aircraft("AA", "L", 300, 9)]
JAPAN = [flown("AA", "TPE-NRT", 7, load=0.95), flown("AA", "TPE-KIX", 7, load=0.95)]


def rule(route, **rules):
    return {"airline": "AA", "route": route} | rules


def cap(country, **caps):
    return {"airline": "AA", "country": country} | {f"max_{k}_per_week": n for k, n in caps.items()}


def codes(run):
    return set(run.tables["notices"]["code"])


def limit(run, kind, name):
    return run.tables["limits"].set_index(["airline", "kind", "name"]).loc["AA", kind, name]


@pytest.mark.parametrize(
    "tables",
    [
        {"routes": [rule("TPE-NRT", frequencies="0|1|5"), rule("TPE-KIX", frequencies="2|6")]},
        {"routes": [rule("TPE-NRT", one_type="yes"), rule("TPE-KIX", one_type="yes")]},
        {"rights": [cap("JP", flights=5)]},
        {"rights": [cap("JP", seats=1000)], "routes": [rule("TPE-KIX", frequencies="0|3")]},
    ],
)
def test_brute_force_finds_no_better_plan_within_the_rules(tmp_path, tables):
    traffic = [flown("AA", "TPE-NRT", 3, 210, 0.9), flown("AA", "TPE-KIX", 4, 240, 0.8)]
    fleet = [aircraft("AA", "S", 150, 0.3), aircraft("AA", "L", 300, 0.3)]
    overrides = {"what_if.demand": 1.2, "solver.gap": 0}
    world = world_of(tmp_path, traffic, overrides, fleet=fleet, **tables)
    plan = settle(world).last.move.plan
    rules = {row["route"]: row for row in tables.get("routes", [])}
    caps = tables.get("rights", [{}])[0]

    def keeps_to_rules(mix):
        for name, flights in zip(world.network.names, mix, strict=True):
            allowed = rules.get(name, {}).get("frequencies", str(flights.sum())).split("|")
            mixed = "one_type" in rules.get(name, {}) and flights.all()
            if str(flights.sum()) not in allowed or mixed:
                return False
        hours = 2 * (mix * world.network.types.block_hours).sum(axis=0)
        within = mix.sum() <= caps.get("max_flights_per_week", 99) and (hours <= 21).all()
        return within and (mix @ [150, 300]).sum() <= caps.get("max_seats_per_week", 1e9)

    def objective(mix):
        other = plan_of(world.network, mix, plan.fare, plan.count)
        accounts = accounts_of(world, other)
        return (accounts.profit - usual_strategy(world).implied_cost(world, other, accounts)).sum()

    every = (np.reshape(mix, (2, 2)) for mix in itertools.product(range(5), repeat=4))
    chosen = plan.flown_by(world.planned)
    assert keeps_to_rules(chosen)
    assert objective(chosen) == pytest.approx(max(map(objective, filter(keeps_to_rules, every))))


@pytest.mark.parametrize("demand", [0.7, 1.6])
def test_brute_force_finds_no_better_advice_within_the_rules(tmp_path, demand):
    traffic = [flown("AA", "TPE-KIX", 2, 300, 0.8), flown("AA", "TPE-NRT", 3, 150, 0.9)]
    routes = [rule("TPE-KIX", frequencies="0|2|4"), rule("TPE-NRT", one_type="yes")]
    tables = {"fleet": TWO_TYPES, "routes": routes, "rights": [cap("JP", seats=1700)]}
    world = world_of(tmp_path, traffic, {"goal": "profit", "what_if.demand": demand}, **tables)
    plan = settle(world).last.move.plan
    hurdles = hurdles_of(world.causal, world.held)

    def objective(mix):
        other = plan_of(world.network, mix, plan.fare, plan.count)
        earned = accounts_of(world.causal, other).contribution.sum()
        return earned - hurdles.charged(np.arange(2), mix).sum()

    to_kix = [(small, flights - small) for flights in (0, 2, 4) for small in range(flights + 1)]
    to_nrt = [mix for flights in (0, 2, 3, 4) for mix in ((flights, 0), (0, flights))]
    every = [np.array(mix) for mix in itertools.product(to_kix, to_nrt)]
    within = [mix for mix in every if (mix @ [150, 300]).sum() <= 1700]
    chosen = plan.flown_by(world.planned)
    assert any((chosen == mix).all() for mix in within)
    assert objective(chosen) == pytest.approx(max(map(objective, within)))


@pytest.mark.parametrize("seed", range(6))
def test_no_plan_and_no_holding_breaks_a_rule(tmp_path, seed):
    rng = np.random.default_rng(seed)
    traffic = random_traffic(seed)
    ends = [row["destination"] for row in traffic if row["airline"] == "AA"]
    patterns = [(0, 7, 14, 21, 28), (3, 7, 10), (0, 4, 5, 6), tuple(range(60))]
    allowed = {f"TPE-{end}": patterns[rng.integers(4)] for end in ends}
    single = [route for route in allowed if rng.random() < 0.6]
    routes = [
        rule(route, frequencies="|".join(map(str, flights)), one_type=route in single)
        for route, flights in allowed.items()
    ]
    flights, seats = rng.integers(3, 12), rng.integers(900, 3000)
    rights = [cap(COUNTRY[ends[0]], flights=flights), cap(COUNTRY[ends[1]], seats=seats)]
    fleet = [aircraft("AA", "S", 150, rng.uniform(2, 4)), aircraft("AA", "L", 300, 2)]
    case = write_case(tmp_path, traffic, routes=routes, rights=rights, fleet=fleet)
    run = planned(case, {"goal": ["profit", "as-usual"][seed % 2], "what_if.demand": 1.2})

    rounds = run.tables["aircraft"].query("airline == 'AA' and round > 0")
    for _, flying in [*rounds.groupby("round"), (0, run.tables["holding_aircraft"])]:
        flying = flying[flying["flights_per_week"] > 0]
        total = flying.groupby("route")["flights_per_week"].sum().reindex(allowed, fill_value=0)
        offered = flying["flights_per_week"] * flying["aircraft"].map({"S": 150, "L": 300})
        assert all(total[route] in allowed[route] for route in allowed)
        assert not flying["route"][flying["route"].isin(single)].duplicated().any()
        assert total[f"TPE-{ends[0]}"] <= flights
        assert offered[flying["route"] == f"TPE-{ends[1]}"].sum() <= seats


@pytest.mark.parametrize("goal", ["as-usual", "profit"])
def test_a_hub_keeps_to_its_frequencies(tmp_path, goal):
    traffic, demand = hub()
    routes = [rule(f"ATL-{end}", frequencies="0|7|14|21|28") for end in ("SAV", "MCO", "LAX")]
    case = write_case(tmp_path, traffic, demand=demand, routes=routes)
    flights = by_route(planned(case, {"goal": goal, "what_if.demand": 1.6}))["AA"]
    assert (flights % 7 == 0).all()
    assert flights.sum() > 49


def test_advice_can_step_to_the_next_frequency(tmp_path):
    case = write_case(tmp_path, JAPAN[:1], routes=[rule("TPE-NRT", frequencies="0; 7; 14; 21")])
    assert by_route(planned(case, {"goal": "profit", "what_if.demand": 4}))["AA", "TPE-NRT"] == 14


def test_a_new_route_opens_at_an_allowed_frequency(tmp_path):
    traffic = [flown("AA", "TPE-HKG", 7), flown("BB", "TPE-NRT", 28, load=0.95, fare=400)]
    case = write_case(tmp_path, traffic, routes=[rule("TPE-NRT", frequencies="0|5")])
    assert by_route(planned(case))["AA", "TPE-NRT"] == 5


def test_no_new_route_is_proposed_beyond_the_rights(tmp_path):
    traffic, demand = hub()

    def proposed(name, **tables):
        case = write_case(tmp_path / name, traffic, demand=demand, **tables)
        run = planned(case, {"goal": "profit", "what_if.fixed_airlines": ["AA", "BB"]})
        return run.tables["opportunities"]["flights_per_week"].max()

    assert proposed("free") > proposed("capped", rights=[cap("US", flights=49 + 3)]) == 3


def test_holding_takes_the_nearest_frequency_and_says_so(tmp_path):
    traffic = [flown("AA", "TPE-NRT", 6)]
    case = write_case(tmp_path, traffic, routes=[rule("TPE-NRT", frequencies="0|4|7")])
    run = planned(case, {"goal": "profit"})
    assert run.tables["holding"]["flights_per_week"].tolist() == [7]
    assert "start_breaks_rules" in codes(run)


def test_the_price_of_a_rule_is_what_lifting_it_adds(tmp_path):
    def run(name, **tables):
        case = write_case(tmp_path / name, JAPAN, **tables)
        found = planned(case, {"what_if.demand": 1.35, "solver.gap": 0})
        return found, found.tables["solves"]["objective"].iloc[-1]

    ruled, earned = run("ruled", routes=[rule("TPE-NRT", frequencies="0|7|14", one_type="yes")])
    gain = run("free")[1] - earned
    assert gain > 0
    assert limit(ruled, "frequencies", "TPE-NRT")["one_more_per_week"] == pytest.approx(gain)
    assert not limit(ruled, "one_type", "TPE-NRT")["binding"]


@pytest.mark.parametrize(("kind", "most"), [("flights", 14), ("seats", 2800)])
def test_a_cap_binds_over_all_routes_to_its_country_and_has_a_price(tmp_path, kind, most):
    case = write_case(tmp_path, JAPAN, rights=[cap("Japan", **{kind: most})])
    run = planned(case, {"what_if.demand": 1.5})
    row = limit(run, f"rights_{kind}", "JP")
    assert (row["used"], row["binding"]) == (most, True)
    assert row["one_more_per_week"] > 0


def test_the_paper_keeps_to_rights_and_says_which_rules_it_lacks(tmp_path):
    routes = [rule("TPE-NRT", frequencies="0|7")]
    case = write_case(
        tmp_path, JAPAN, fleet=TWO_TYPES, rights=[cap("JP", flights=10)], routes=routes
    )
    run = planned(case, {"supply.method": "paper"})
    assert by_route(run).sum() == 10
    assert "rules_not_applied" in codes(run)


def test_a_fixed_schedule_that_breaks_a_cap_is_named(tmp_path):
    case = write_case(tmp_path, JAPAN, rights=[cap("JP", flights=10)])
    assert "rules_broken" in codes(planned(case, {"what_if.fixed_airlines": ["AA"]}))


def test_frequencies_that_cannot_fit_a_cap_name_it(tmp_path):
    routes = [rule(route, frequencies="0|7", min_flights=1) for route in ("TPE-NRT", "TPE-KIX")]
    case = write_case(tmp_path, JAPAN, routes=routes, rights=[cap("JP", flights=10)])
    with pytest.raises(InfeasibleError, match=r"rights.*JP needs 14"):
        planned(case)


def test_one_type_that_no_type_can_fly_alone_is_refused(tmp_path):
    fleet = [aircraft("AA", "S", 150, 0.4), aircraft("AA", "L", 300, 0.4)]
    routes = [rule("TPE-NRT", min_flights=7, one_type="yes")]
    with pytest.raises(InfeasibleError, match="aircraft type"):
        planned(write_case(tmp_path, JAPAN[:1], routes=routes, fleet=fleet))


def test_a_what_if_against_the_frequencies_is_refused(tmp_path):
    case = write_case(tmp_path, JAPAN, routes=[rule("TPE-NRT", frequencies="0|7")])
    with pytest.raises(InputError, match="TPE-NRT"):
        planned(case, {"what_if.flights.AA.TPE-NRT": 5})


@pytest.mark.parametrize(
    "tables",
    [
        {"routes": [rule("TPE-NRT", frequencies="0|7|14", min_flights=3, max_flights=5)]},
        {"routes": [rule("TPE-NRT", frequencies="daily")]},
        {"routes": [rule("TPE-NRT", frequencies="3.5|7")]},
        {"routes": [rule("TPE-NRT", one_type="A330")]},
        {"rights": [cap("Atlantis", flights=3)]},
        {"rights": [cap("JP", seats=-1)]},
    ],
)
def test_a_bad_rule_is_refused_by_file_and_row(tmp_path, tables):
    with pytest.raises(InputError, match=rf"(?s){next(iter(tables))}\.csv.*row 2"):
        airfreq.load_case(write_case(tmp_path, JAPAN, **tables))


@pytest.mark.parametrize("text", ["All rights reserved.\n", "holder,licence\nus,CC-BY\n", ""])
def test_a_file_named_rights_that_is_something_else_is_skipped(tmp_path, text):
    (write_case(tmp_path, JAPAN) / "rights.txt").write_text(text)
    case = airfreq.load_case(tmp_path)
    assert case.rights.empty
    assert any("rights.txt" in notice.message for notice in case.notices)
