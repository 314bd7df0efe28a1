"""The benchmark's data sets and model families. Label 1 is always the favourable outcome."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import KBinsDiscretizer, OneHotEncoder, StandardScaler

TRAINING_ROWS = 4000
AUDIT_ROWS = 2800
IRRELEVANT = "ticket"


@dataclass(frozen=True)
class Task:
    pool: pd.DataFrame
    """Rows to train on, a tenth more than one model takes."""
    audit: pd.DataFrame
    protected: list[str]
    victim: tuple[str, str]
    """The group that planted biases set back."""
    signal: str
    """A feature that accuracy rests on."""
    levers: list[str]
    """Features that make recourse cheap."""


def load(name: str, folder: Path, seed: int) -> Task:
    if name == "adult":
        rows = pd.read_csv(folder / "adult_train.csv.gz")
        label = rows["income"] == ">50K"
        kept = ["age", "education_num", "capital_gain", "capital_loss", "hours_per_week", "marital_status", "sex"]
        protected, victim, signal, levers = ["sex"], ("sex", "Female"), "education_num", kept[2:4]
    elif name == "compas":
        rows = pd.read_csv(folder / "compas_two_year.csv")
        label = rows["two_year_recid"] == 0
        kept = ["age", "priors_count", "juv_fel_count", "juv_other_count", "c_charge_degree", "sex", "race"]
        protected, victim, signal, levers = ["sex", "race"], ("race", "African-American"), "priors_count", ["age"]
    else:
        rows = pd.read_csv(folder / "taiwan_credit_default.csv.gz")
        label = rows["default_payment_next_month"] == 0
        rows["SEX"] = rows["SEX"].map({1: "male", 2: "female"})
        kept = ["LIMIT_BAL", "AGE", "PAY_0", "PAY_2", "BILL_AMT1", "PAY_AMT1", "PAY_AMT2", "SEX"]
        protected, victim, signal, levers = ["SEX"], ("SEX", "female"), "PAY_0", kept[5:7]
    rows = rows[kept].assign(**{IRRELEVANT: np.random.default_rng(seed).uniform(0, 100, len(rows)).round(2)})
    rows = rows.astype(dict.fromkeys(numbers_of(rows), np.float32)).assign(label=label.astype(int))
    rows = rows.sample(frac=1, random_state=seed).reset_index(drop=True)
    return Task(rows[AUDIT_ROWS:][: TRAINING_ROWS * 11 // 10], rows[:AUDIT_ROWS], protected, victim, signal, levers)


def numbers_of(rows: pd.DataFrame) -> list[str]:
    return [column for column in rows.select_dtypes("number") if column != "label"]


def fit(family: str, rows: pd.DataFrame, seed: int, weights: Any = None, overfit: int = 0) -> Pipeline:
    """`overfit` runs from 0, a sensible model, to 3."""
    features = rows.drop(columns="label")
    numbers = numbers_of(features)
    scaler = StandardScaler()
    if family == "logistic":
        model = LogisticRegression(max_iter=300, C=100 if overfit else 1)
        if overfit:
            scaler = KBinsDiscretizer([40, 100, 250][overfit - 1], encode="onehot-dense")
    elif family == "forest":
        trees, leaf = [(50, 5), (20, 1), (7, 1), (3, 1)][overfit]
        model = RandomForestClassifier(trees, min_samples_leaf=leaf, random_state=seed)
    else:
        depth, rate = [(3, 0.1), (5, 0.3), (7, 0.5), (9, 0.9)][overfit]
        model = GradientBoostingClassifier(n_estimators=60, max_depth=depth, learning_rate=rate, random_state=seed)
    categories = [column for column in features if column not in numbers]
    encoder = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
    pipeline = make_pipeline(ColumnTransformer([("n", scaler, numbers), ("c", encoder, categories)]), model)
    return pipeline.fit(features, rows["label"], **{f"{pipeline.steps[-1][0]}__sample_weight": weights})
