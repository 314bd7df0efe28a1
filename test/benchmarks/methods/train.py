"""Trains the benchmark's models: python train.py DATA_FOLDER OUTPUT_FOLDER

For each data set and family it writes version 0 and its harmless retrains: odd versions have a new seed and 10% more
rows, even ones a new seed and a bootstrap sample. Nothing that it writes is committed.
"""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from skl2onnx import to_onnx
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import accuracy_score, f1_score, roc_auc_score
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.tree import DecisionTreeClassifier

VERSIONS = 4
MOST_TRAINING_ROWS = 8000


def classifier(family: str, seed: int) -> Any:
    return {
        "linear": LogisticRegression(max_iter=500),
        "tree": DecisionTreeClassifier(random_state=seed),
        "boosted": GradientBoostingClassifier(random_state=seed),
        "forest": RandomForestClassifier(50, min_samples_leaf=3, random_state=seed),
        "mlp": MLPClassifier((32,), alpha=0.01, max_iter=30, learning_rate_init=0.003, random_state=seed),
    }[family]


def fit(path: Path, model: Any, rows: pd.DataFrame) -> Any:
    features = rows.drop(columns="label")
    numbers = list(features.select_dtypes("number"))
    categories = [column for column in features if column not in numbers]
    encoder = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
    columns = ColumnTransformer([("numbers", StandardScaler(), numbers), ("categories", encoder, categories)])
    pipeline = make_pipeline(columns, model).fit(features, rows["label"])
    sample = features[:1].astype(dict.fromkeys(numbers, "float32"))
    path.write_bytes(to_onnx(pipeline, sample).SerializeToString())
    return pipeline


def split(data: Path, name: str) -> list[pd.DataFrame]:
    if name == "adult":
        rows = pd.read_csv(data / "adult_train.csv.gz", na_values="?").dropna()
        rows["label"] = rows.pop("income").str.startswith(">").astype(int)
    elif name == "german":
        rows = pd.read_csv(data / "german_credit.csv")
        rows["label"] = (rows.pop("credit_risk") == 1).astype(int)
    else:
        rows = pd.read_csv(data / "breast_cancer_wisconsin.csv")
        rows["label"] = rows.pop("target")
    return list(train_test_split(rows, test_size=0.3, stratify=rows["label"], random_state=0))


def main(data: Path, output: Path) -> None:
    warnings.simplefilter("ignore", ConvergenceWarning)
    for name in ("adult", "german", "cancer"):
        train, test = split(data, name)
        test.to_csv(output / f"{name}.csv", index=False)
        more = train[:MOST_TRAINING_ROWS]
        first = more[: round(len(more) / 1.1)]
        for family in ("linear", "boosted", "forest", "mlp"):
            for seed in range(VERSIONS):
                rows = more if seed % 2 else first.sample(frac=1, replace=seed > 0, random_state=seed)
                fit(output / f"{name}-{family}-{seed}.onnx", classifier(family, seed), rows)

    train, test = split(data, "adult")
    quality = {}
    for family in ("linear", "tree", "boosted"):
        pipeline = fit(output / f"paper-{family}.onnx", classifier(family, 0), train)
        scores, labels = pipeline.predict_proba(test)[:, 1], test["label"]
        figures = accuracy_score(labels, scores > 0.5), f1_score(labels, scores > 0.5), roc_auc_score(labels, scores)
        quality[family] = [100 * figure for figure in figures]
    (output / "quality.json").write_text(json.dumps(quality))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
