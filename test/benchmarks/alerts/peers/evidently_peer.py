"""Evidently's DataDriftPreset at its defaults."""

import pandas as pd
from evidently import Report
from evidently.core.datasets import infer_column_type
from evidently.legacy.calculations.stattests import get_stattest
from evidently.presets import DataDriftPreset


def flags(reference: pd.DataFrame, windows: list[pd.DataFrame]) -> list[list[str]]:
    """Calls the tests that the preset calls, without the plots that take most of a report's time."""
    present = {name: reference[name].dropna() for name in reference.columns}

    def drifted(column: pd.Series) -> bool:
        before, now, kind = present[column.name], column.dropna(), infer_column_type(column)
        return bool(get_stattest(before, now, kind, None)(before, now, kind, None).drifted)

    return [[name for name in window.columns if drifted(window[name])] for window in windows]


def flags_of_full_report(reference: pd.DataFrame, window: pd.DataFrame) -> set[str]:
    report = Report([DataDriftPreset()], include_tests=True).run(current_data=window, reference_data=reference)
    tests = [test for test in report.dict()["tests"] if test["id"] == "drift"]
    if len(tests) != len(window.columns):
        raise RuntimeError("Evidently's report does not have one drift test for each column.")
    return {test["metric_config"]["params"]["column"] for test in tests if test["status"].value == "FAIL"}
