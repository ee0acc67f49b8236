import jsonschema
import pytest
from prefect.utilities.callables import parameter_schema

from airfreq.flows.plan import plan_flow


@pytest.mark.parametrize("name", ["demand_factor", "cost_factor", "fuel_factor", "fare_factor"])
def test_the_form_takes_a_factor_and_not_a_percentage(name):
    field = jsonschema.Draft202012Validator(parameter_schema(plan_flow.fn).properties[name])
    assert [field.is_valid(value) for value in (None, 1.3, 30, 0)] == [True, True, False, False]
