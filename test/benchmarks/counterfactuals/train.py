"""Trains the benchmark's models: python train.py DATA_FOLDER OUTPUT_FOLDER

Each case gets a folder with one pipeline as model.onnx and model.pickle, its train.csv and test.csv, and accuracy.json.
Class 1 is the one that people hope for. Nothing written here is committed.
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import pandas as pd
from skl2onnx import to_onnx
from sklearn.base import ClassifierMixin
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import GradientBoostingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, OneHotEncoder

EIGHT_FEATURES = ["age", "workclass", "education", "marital_status", "occupation", "race", "sex", "hours_per_week"]


def labelled(rows: pd.DataFrame, target: str, wanted: list[object]) -> pd.DataFrame:
    return rows.drop(columns=target).assign(label=rows[target].isin(wanted).astype(int))


def network(epochs: int) -> MLPClassifier:
    """The network of Martinez Gil et al., trained for all of its epochs."""
    return MLPClassifier(
        (64, 64), learning_rate_init=0.01, batch_size=64, max_iter=epochs, n_iter_no_change=epochs, random_state=0
    )


def write_case(folder: Path, rows: pd.DataFrame, classifier: ClassifierMixin, split: int, test_share: float) -> None:
    shuffled = rows.sample(frac=1, random_state=split)
    train, test = shuffled[: int(0.8 * len(rows))], shuffled[-int(test_share * len(rows)) :]
    features = train.drop(columns="label")
    numbers = list(features.select_dtypes("number"))
    categories = [name for name in features if name not in numbers]
    encoders = [("numbers", MinMaxScaler(), numbers)]
    if categories:
        encoders.append(("categories", OneHotEncoder(handle_unknown="ignore"), categories))
    model = make_pipeline(ColumnTransformer(encoders), classifier).fit(features, train["label"])

    folder.mkdir()
    example = features[:1].astype({name: "float32" for name in numbers})
    (folder / "model.onnx").write_bytes(to_onnx(model, example).SerializeToString())
    (folder / "model.pickle").write_bytes(pickle.dumps(model))
    accuracy = {}
    for name, part in {"train": train, "test": test}.items():
        part.to_csv(folder / f"{name}.csv", index=False)
        accuracy[name] = model.score(part.drop(columns="label"), part["label"])
    (folder / "accuracy.json").write_text(json.dumps(accuracy))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ConvergenceWarning)
    data, output = Path(sys.argv[1]), Path(sys.argv[2])
    census = pd.concat([pd.read_csv(data / f"adult_{part}.csv.gz", na_values="?") for part in ("train", "test")])
    adult = labelled(census.dropna().reset_index(drop=True), "income", [">50K", ">50K."])
    german = labelled(pd.read_csv(data / "german_credit.csv"), "credit_risk", [1])
    diabetes = labelled(pd.read_csv(data / "pima_diabetes.csv"), "diabetes", ["tested_negative"])

    write_case(output / "german-mlp", german, network(100), 0, 0.2)
    write_case(output / "german-boosting", german, GradientBoostingClassifier(random_state=0), 0, 0.2)
    write_case(output / "adult-mlp", adult[[*EIGHT_FEATURES, "label"]], network(10), 0, 0.2)
    for name, rows, splits in [("adult", adult.drop(columns="education"), 3), ("diabetes", diabetes, 5)]:
        for split in range(splits):
            boosting = GradientBoostingClassifier(random_state=split)
            write_case(output / f"{name}-boosting-{split}", rows, boosting, split, 0.1)
