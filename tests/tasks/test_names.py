import random

import coolname
import pytest

from airfreq.tasks.names import was_typed, with_what_ifs


def test_no_name_that_the_server_makes_up_counts_as_typed():
    from coolname.data import config

    generator = coolname.RandomGenerator(config, random.Random(1))
    assert not any(was_typed(generator.generate_slug(2)) for _ in range(300))


@pytest.mark.parametrize(
    "name", ["Tasty-Otter", "Yearly plan of 2027", "input of taipei", "AA 2019→2022, NOT CONVERGED"]
)
def test_the_forms_own_names_and_ours_are_not_typed(name):
    assert not was_typed(name)


@pytest.mark.parametrize("name", ["Board draft", "high-fuel", "Low-Fares", "otter", "plan-b-2"])
def test_other_names_are_typed(name):
    assert was_typed(name)


def test_a_name_says_its_what_ifs_before_other_settings_and_not_its_note():
    overrides = {"seasons": True, "what_if.airline_fares": {"AA": 0.9}, "about.note": "Draft"}
    assert with_what_ifs("AA", overrides) == "AA, airline_fares.AA=0.9, seasons=true"
    assert with_what_ifs("AA", {}) == "AA"
