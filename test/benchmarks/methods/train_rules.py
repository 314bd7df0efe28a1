"""Trains the models of the rules benchmark: python train_rules.py DATA_FOLDER OUTPUT_FOLDER"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd
from skl2onnx import to_onnx
from sklearn.model_selection import train_test_split
from sklearn.naive_bayes import CategoricalNB
from sklearn.tree import DecisionTreeClassifier


def save(output: Path, name: str, model: Any, features: pd.DataFrame, labels: Any, kind: str) -> None:
    rows = features.sample(frac=1, random_state=0)
    rows.to_csv(output / f"{name}.csv", index=False)
    train, _ = train_test_split(rows, test_size=0.2, random_state=0)
    model.fit(train.to_numpy(kind), labels[train.index])
    (output / f"{name}.onnx").write_bytes(to_onnx(model, train[:1].to_numpy(kind)).SerializeToString())


def main(data: Path, output: Path) -> None:
    spam = pd.read_csv(data / "spambase.csv")
    tree = DecisionTreeClassifier(max_leaf_nodes=71, max_depth=16, random_state=0)
    save(output, "spambase", tree, spam.drop(columns="spam"), spam["spam"], "float32")

    adult = pd.read_csv(data / "adult_train.csv.gz", na_values="?").dropna()
    labels = adult.pop("income").str.startswith(">").astype(int)
    for name in adult.select_dtypes("number"):
        adult[name] = pd.cut(adult[name].rank(method="min"), 5, labels=False)
    codes = adult.apply(lambda column: column.astype("category").cat.codes)
    save(output, "adult", CategoricalNB(min_categories=codes.nunique().to_numpy()), codes, labels, "int64")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
