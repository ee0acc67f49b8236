from support.small_cases import flown, planned, rivals, write_case


def labels(run):
    return run.tables["assumptions"].set_index("name")["label"].to_dict()


def test_a_bare_case_lists_the_defaults_that_it_used(tmp_path):
    found = labels(planned(write_case(tmp_path, rivals()), {"supply.margin": 0.2}))
    assert found["traffic"] == found["supply.margin"] == "given"
    assert found["fares"] == found["forecast.market_elasticity"] == "illustrative"
    assert found["choice.business_share"] == "published"
    assert found["default costs"] == "estimated"
    assert "supply.load_factor" not in found


def test_the_cases_own_labels_are_passed_on(tmp_path):
    case = write_case(tmp_path, [flown("AA", "TPE-HKG", 7, fare=200)])
    (case / "case.toml").write_text(
        '[labels]\ntraffic = "published: yearbook"\n"traffic.fare" = "illustrative"\n'
    )
    found = labels(planned(case))
    assert (found["traffic"], found["traffic.fare"]) == ("published", "illustrative")
    assert "fares" not in found
