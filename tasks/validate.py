"""Validation by Great Expectations, on the suites of conf/suites."""

import os
from collections.abc import Sequence

import pandas as pd

from airfreq.case.checks import Rule
from airfreq.case.load import RawCase, checked_case, validate
from airfreq.case.model import Case


def validate_with_gx(raw: RawCase) -> Case:
    """The checked Case. All errors come in one InputError."""
    return checked_case(raw, validate(raw, gx_engine))


def gx_engine(frame: pd.DataFrame, rules: Sequence[Rule]) -> list[pd.Index]:
    """The failing rows of each rule, from one validation of the whole suite."""
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    # The import takes seconds, which `--help` and the library should not pay.
    import great_expectations as gx
    from great_expectations.data_context.types.base import (
        DataContextConfig,
        InMemoryStoreBackendDefaults,
        ProgressBarsConfig,
    )
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration
    from great_expectations.expectations.metadata_types import FailureSeverity

    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    expectations = [
        ExpectationConfiguration(
            type=rule.type,
            kwargs=dict(rule.kwargs),
            meta={"rule": number},
            severity=FailureSeverity("critical" if rule.severity == "error" else "warning"),
        ).to_domain_obj()
        for number, rule in enumerate(rules)
    ]
    read = list(dict.fromkeys(column for rule in rules for column in rule.columns))
    batch = (
        context.data_sources.add_pandas("case")
        .add_dataframe_asset("table")
        .add_batch_definition_whole_dataframe("whole")
        .get_batch({"dataframe": frame[read].rename_axis(None)})
    )
    suite = gx.ExpectationSuite("table", expectations)
    outcome = batch.validate(suite, result_format="COMPLETE")
    # Results come back in another order.
    results = {
        r.expectation_config.meta["rule"]: r for r in outcome.results if r.expectation_config
    }
    failing = []
    for number, rule in enumerate(rules):
        result = results[number]
        rows = result.result.get("unexpected_index_list") or []
        if not result.success and not rows:
            raise RuntimeError(f"`{rule.check}` could not run: {result.exception_info}")
        failing.append(frame.index[frame.index.isin(rows)])
    return failing
