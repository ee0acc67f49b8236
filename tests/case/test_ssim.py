import pytest

from airfreq.case.load import load_case, read_schedule
from airfreq.case.ssim import read_ssim
from airfreq.errors import InputError
from support.downloads import Desk, segments, ssim, ssim_leg

WEEKLY = ["flights_per_week", "seats_per_week"]


def week(*records, **options):
    return read_ssim(ssim(*records, **options).encode(), "a.ssim").schedule


def both(**changes):
    return [ssim_leg(route, **changes) for route in ("DENSFO", "SFODEN")]


@pytest.mark.parametrize(
    ("changes", "flights"),
    [
        ({}, 7),
        ({"days": "1 3 5  "}, 3),
        ({"period": "29MAR2611JUL26"}, 3.5),
        ({"period": "01JAN2600XXX00"}, 7),
        ({"days": "      7", "at36": "2"}, 0.5),
    ],
)
def test_a_leg_counts_for_the_weeks_of_the_season_that_it_flies(changes, flights):
    assert week(*both(**changes))[WEEKLY].to_numpy().tolist() == [[flights, 150 * flights]]


def test_code_shares_cargo_buses_and_repeats_are_left_out_and_counted():
    legs = [
        *both(),
        *both(),
        *both(at9="1", at129="OO", at149="L"),
        *both(at9="2", at149="S"),
        ssim_leg(at9="3", at129="LH", at149="L"),
        *(ssim_leg(at9="4"), "4 UA  1040101J              AB050DENSFOLH  400"),
        ssim_leg(at14="F"),
        ssim_leg(at73="BUS"),
    ]
    found = read_ssim(ssim(*legs).encode(), "a.ssim")
    assert found.schedule["flights_per_week"].tolist() == [21]
    assert (found.left_out["code shares"], sum(found.left_out.values())) == (2, 6)


def test_a_year_gives_two_seasons_and_evaluate_takes_their_mean(tmp_path):
    legs = [*both(), *both(period="25OCT2627MAR27", days="12     ")]
    assert week(*legs, valid="29MAR2627MAR27").iloc[:, [1, 2, 5]].to_numpy().tolist() == [
        [2026, "summer", 7],
        [2026, "winter", 2],
    ]
    (tmp_path / "a.txt").write_text(ssim(*legs, valid="29MAR2627MAR27").replace("\n", ""))
    assert read_schedule(tmp_path / "a.txt")["flights_per_week"].tolist() == pytest.approx(
        [(7 * 30 + 2 * 22) / 52]
    )


def test_legs_without_seats_take_their_types():
    found = read_ssim(ssim(ssim_leg(), ssim_leg("SFODEN", at173=" " * 20)).encode(), "a.ssim")
    assert found.schedule["seats_per_week"].tolist() == [1050]
    assert "738 150" in found.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ssim(ssim_leg(period="31FEB2624OCT26")), "line 4: '31FEB26' is no date"),
        (ssim(ssim_leg(days="135    ")), "line 4: the days"),
        (ssim(ssim_leg())[:-201], "cut short"),
        (ssim(ssim_leg(at14="F")), "no scheduled passenger flight"),
    ],
    ids=["date", "days", "cut", "cargo"],
)
def test_a_faulty_file_is_refused_by_line(text, cause):
    with pytest.raises(InputError, match=cause):
        read_ssim(text.encode(), "a.ssim")


def test_an_import_writes_the_schedule_and_a_later_file_replaces_its_season(tmp_path):
    desk = Desk(tmp_path)
    for route in ("DENLAX", "SFODEN"):
        (tmp_path / "a.ssim").write_text(ssim(ssim_leg(route)))
        desk.imports(segments(), tmp_path / "a.ssim")
    schedule = load_case(desk.case).schedule
    assert schedule.drop(columns=["fare", "via", "aircraft"]).to_numpy().tolist() == [
        ["DEN", "SFO", "UA", 7, 1050, 2026, "summer"]
    ]
