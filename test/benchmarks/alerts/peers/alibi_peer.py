"""Alibi Detect's TabularDrift: Kolmogorov-Smirnov and chi-square tests, with Bonferroni's correction."""

import numpy as np
import pandas as pd
from alibi_detect.cd import TabularDrift

STRICT_ERROR_RATE = 0.01


def flags(reference: pd.DataFrame, windows: list[pd.DataFrame]) -> tuple[list[list[str]], list[list[str]]]:
    """The features behind each window's verdict, at the default error rate and at the strict one."""
    names = np.array(reference.columns)
    everything = pd.concat([reference, *windows], ignore_index=True)
    categorical = [index for index, name in enumerate(names) if everything[name].dtype == object]
    # It takes numbers only, so a missing category becomes a category of its own.
    for name in names[categorical]:
        everything[name] = pd.factorize(everything[name])[0]
    before, after = np.split(everything.to_numpy(dtype=float), [len(reference)])
    detector = TabularDrift(before, categories_per_feature=dict.fromkeys(categorical))
    verdicts = [detector.predict(window)["data"] for window in np.split(after, len(windows))]
    return (
        [names[verdict["p_val"] < verdict["threshold"]].tolist() for verdict in verdicts],
        [names[verdict["p_val"] < STRICT_ERROR_RATE / len(names)].tolist() for verdict in verdicts],
    )
