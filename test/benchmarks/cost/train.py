"""Trains two versions of each model family on the stream's rows: python train.py ROWS_CSV OUTPUT_FOLDER

Each family's folder gets baseline.onnx, retrained.onnx and scored.csv, which has rows that neither was trained on.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from skl2onnx import to_onnx
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

FAMILIES: dict[str, Callable[[int], object]] = {
    "logistic": lambda seed: LogisticRegression(random_state=seed),
    "boosting": lambda seed: GradientBoostingClassifier(random_state=seed),
    "forest": lambda seed: RandomForestClassifier(max_depth=10, random_state=seed),
    "network": lambda seed: MLPClassifier((128, 64), early_stopping=True, random_state=seed),
}

if __name__ == "__main__":
    rows = pd.read_csv(sys.argv[1])
    labels = (np.random.default_rng(0).random(len(rows)) < rows["score"]).astype(int)
    numbers = [name for name in rows if name.startswith("number")]
    categories = [name for name in rows if name.startswith("category")]
    features = rows[numbers + categories].astype(dict.fromkeys(numbers, np.float32))
    training, unseen = features[: len(rows) // 2], features[len(rows) // 2 :]
    for family, estimator in FAMILIES.items():
        folder = Path(sys.argv[2]) / family
        folder.mkdir()
        for seed, version in enumerate(["baseline", "retrained"]):
            sample = training.sample(frac=0.6, random_state=seed)
            encoder = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
            columns = ColumnTransformer([("numbers", StandardScaler(), numbers), ("categories", encoder, categories)])
            model = make_pipeline(columns, estimator(seed)).fit(sample, labels[sample.index])
            (folder / f"{version}.onnx").write_bytes(to_onnx(model, sample[:1]).SerializeToString())
            if version == "baseline":
                scored = unseen.assign(score=model.predict_proba(unseen)[:, 1], prediction=model.predict(unseen))
                scored.assign(sex=rows["sex"], label=labels).to_csv(folder / "scored.csv", index=False)
