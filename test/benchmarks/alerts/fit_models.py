"""Fits boosted trees to each data set and writes its columns, labels, scores and trees as JSON.

Usage: fit_models.py DATA_FOLDER OUTPUT_FOLDER
"""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import GradientBoostingClassifier


@dataclass(frozen=True)
class DataSet:
    file: str
    target: str
    # Ids, dates and columns that leak the target.
    dropped: tuple[str, ...] = ()


DATA_SETS = {
    "adult": DataSet("adult_train.csv.gz", "income"),
    "bike": DataSet("bike_sharing_hourly.csv.gz", "cnt", ("instant", "dteday", "yr", "casual", "registered")),
    "california": DataSet("california_housing.csv.gz", "median_house_value"),
    "elec2": DataSet("elec2.csv.gz", "class", ("date",)),
    "spambase": DataSet("spambase.csv", "spam"),
    "taiwan": DataSet("taiwan_credit_default.csv.gz", "default_payment_next_month", ("ID",)),
}


def binary_label(target: pd.Series) -> pd.Series:
    """The later of two classes, or a quantity above its median."""
    return (target == target.max() if target.nunique() == 2 else target > target.median()).astype(int)


def encode(column: pd.Series) -> dict[str, Any]:
    """Text becomes an index into its levels, with -1 for a missing value."""
    if pd.api.types.is_numeric_dtype(column):
        return {"name": column.name, "levels": None, "values": column.tolist()}
    codes, levels = pd.factorize(column, sort=True)
    return {"name": column.name, "levels": levels.tolist(), "values": codes.tolist()}


def export_tree(tree: Any, learning_rate: float) -> dict[str, list[float]]:
    return {
        "feature": tree.feature.tolist(),
        "threshold": tree.threshold.tolist(),
        "left": tree.children_left.tolist(),
        "right": tree.children_right.tolist(),
        "logOdds": (learning_rate * tree.value.ravel()).tolist(),
    }


def prepare(data_set: DataSet, folder: Path) -> dict[str, Any]:
    frame = pd.read_csv(folder / data_set.file, na_values="?").drop(columns=list(data_set.dropped))
    labels = binary_label(frame.pop(data_set.target)).to_numpy()
    features = [encode(frame[name]) for name in frame.columns]
    inputs = np.array([feature["values"] for feature in features]).T
    training = np.random.default_rng(0).permutation(len(frame))[: len(frame) // 4]
    model = GradientBoostingClassifier(n_estimators=50, learning_rate=0.2, init="zero", random_state=0)
    model.fit(inputs[training], labels[training])
    return {
        "features": features,
        "labels": labels.tolist(),
        "scores": model.predict_proba(inputs)[:, 1].tolist(),
        "trees": [export_tree(stage.tree_, model.learning_rate) for stage in model.estimators_[:, 0]],
    }


if __name__ == "__main__":
    for name, data_set in DATA_SETS.items():
        Path(sys.argv[2], f"{name}.json").write_text(json.dumps(prepare(data_set, Path(sys.argv[1]))))
