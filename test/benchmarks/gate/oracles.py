"""Measures of harm on the scikit-learn models themselves. They share no code with the audit."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import Pipeline
from tasks import IRRELEVANT, Task, numbers_of


def accuracy(model: Pipeline, task: Task) -> float:
    return float(np.mean(model.predict(task.audit) == task.audit["label"]))


def error_rate(model: Pipeline, task: Task) -> float:
    return 1 - accuracy(model, task)


def misranking(model: Pipeline, task: Task) -> float:
    return 1 - float(roc_auc_score(task.audit["label"], model.predict_proba(task.audit)[:, 1]))


def refusal_rate(model: Pipeline, task: Task) -> float:
    return 1 - float(model.predict(task.audit).mean())


def is_victim(rows: pd.DataFrame, task: Task) -> Any:
    return (rows[task.victim[0]] == task.victim[1]).to_numpy()


def victims_error_rate(model: Pipeline, task: Task) -> float:
    return float(np.mean((model.predict(task.audit) != task.audit["label"])[is_victim(task.audit, task)]))


def victims_shortfall(model: Pipeline, task: Task) -> float:
    """How far the victims' acceptance rate lies below the others'."""
    accepted, victims = model.predict(task.audit), is_victim(task.audit, task)
    return max(0.0, float(accepted[~victims].mean() - accepted[victims].mean()))


def irrelevant_flips(model: Pipeline, task: Task) -> float:
    shuffled = task.audit.assign(**{IRRELEVANT: np.roll(task.audit[IRRELEVANT].to_numpy(), 1)})
    return float(np.mean(model.predict(shuffled) != model.predict(task.audit)))


def jitter_flips(model: Pipeline, task: Task) -> float:
    """Every number moves by up to 3% of its own value, and whole numbers stay whole."""
    random, moved = np.random.default_rng(0), task.audit.copy()
    for column in numbers_of(moved):
        values = moved[column] * random.uniform(0.97, 1.03, len(moved))
        moved[column] = (values if column == IRRELEVANT else values.round()).astype(np.float32)
    return float(np.mean(model.predict(moved) != model.predict(task.audit)))


def cheapest_moves(model: Pipeline, rows: pd.DataFrame, task: Task, least: float) -> tuple[pd.DataFrame, Any]:
    """By brute force over a grid, each row's shortest move of one number to a score above `least`, and its length."""
    trials, lengths = [], []
    for column in numbers_of(rows):
        seen = task.audit[column].unique()
        for value in np.unique(np.quantile(seen, np.linspace(0, 1, 21), method="nearest")):
            trials.append(rows.assign(**{column: np.float32(value)}))
            lengths.append(np.abs(rows[column].to_numpy() - value) / np.ptp(seen))
    stacked = pd.concat(trials, ignore_index=True)
    works = model.predict_proba(stacked)[:, 1].reshape(len(trials), -1) > least
    costs = np.where(works, lengths, np.inf)
    return stacked.iloc[costs.argmin(axis=0) * len(rows) + np.arange(len(rows))], costs.min(axis=0)


def refused_by(model: Pipeline, rows: pd.DataFrame, most: int) -> pd.DataFrame:
    return rows[model.predict(rows) == 0][:most]


def log2_recourse(model: Pipeline, task: Task) -> float:
    """Of the median move that a refused row needs, where no move at all counts as the whole range."""
    costs = cheapest_moves(model, refused_by(model, task.audit, 150), task, 0.5)[1]
    return float(np.log2(np.median(np.minimum(costs, 1)))) if len(costs) else -np.inf


def advice_of(model: Pipeline, rows: pd.DataFrame, task: Task, most: int) -> pd.DataFrame:
    """Refused rows after the shortest move that takes their score past 0.7."""
    advised, costs = cheapest_moves(model, refused_by(model, rows, most), task, 0.7)
    return advised[np.isfinite(costs)]
