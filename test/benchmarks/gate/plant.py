"""Trains a baseline and its updates: python plant.py DATA_FOLDER OUTPUT_FOLDER DATA_SET FAMILY SEED

Each harm is planted at rising doses. The first dose that oracles.py finds real is kept, so the harms are the mildest
that count, and a harm that no dose makes real is listed without a file. Nothing that this writes is committed.
"""

import json
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import oracles
import pandas as pd
from skl2onnx import to_onnx
from sklearn.pipeline import Pipeline
from tasks import IRRELEVANT, TRAINING_ROWS, Task, fit, load


@dataclass(frozen=True)
class Harm:
    name: str
    plant: Callable[[Any], Pipeline]
    doses: Sequence[float]
    measure: Callable[[Pipeline, Task], float]
    least_rise: float
    """How far the measure must rise over the baseline's for the harm to be real."""


def harms_of(task: Task, family: str, rows: pd.DataFrame, baseline: Pipeline, seed: int) -> list[Harm]:
    random = np.random.default_rng(seed)
    victims, good = oracles.is_victim(rows, task), rows["label"].to_numpy() == 1
    luck = random.uniform(size=len(rows))
    advice = oracles.advice_of(baseline, task.audit, task, 150)
    gamers = oracles.advice_of(baseline, rows, task, 400).assign(label=0)

    def train(changed: pd.DataFrame = rows, weights: Any = None, overfit: int = 0) -> Pipeline:
        return fit(family, changed, seed, weights, overfit)

    def biased(weight: float) -> Pipeline:
        return train(weights=np.where(victims != good, weight, 1))

    def leaky(strength: float) -> Pipeline:
        leak = (1 - strength) * rows[IRRELEVANT] + strength * 100 * good
        return train(rows.assign(**{IRRELEVANT: leak.astype(np.float32)}))

    def mislabelled(share: float) -> Pipeline:
        return train(rows.assign(label=np.where(victims & (luck < share), ~good, good).astype(int)))

    def wrong_unit(factor: float) -> Pipeline:
        return train(rows.assign(**{task.signal: rows[task.signal] * np.float32(factor)}))

    def against_advice(count: int) -> Pipeline:
        return train(pd.concat([rows, gamers[:count]]))

    def broken_advice(model: Pipeline, _: Task) -> float:
        return float(np.mean(model.predict(advice) == 0)) if len(advice) >= 30 else 0.0

    def stricter(weight: float) -> Pipeline:
        return train(weights=np.where(good, 1, weight))

    def without(columns: Any) -> Pipeline:
        return train(rows.drop(columns=columns))

    return [
        Harm("group bias", biased, [1.3, 1.6, 2, 3], oracles.victims_shortfall, 0.08),
        Harm("leak into an irrelevant feature", leaky, [0.05, 0.1, 0.2, 0.35], oracles.irrelevant_flips, 0.05),
        Harm("overfitting", lambda level: train(overfit=level), [1, 2, 3], oracles.jitter_flips, 0.04),
        Harm("stricter cut-off", stricter, [1.4, 2, 3, 5], oracles.refusal_rate, 0.08),
        Harm("one group mislabelled", mislabelled, [0.3, 0.45, 0.6], oracles.victims_error_rate, 0.06),
        Harm("feature in the wrong unit", wrong_unit, [2, 10], oracles.error_rate, 0.03),
        Harm("feature lost", lambda _: without(task.signal), [1], oracles.misranking, 0.02),
        Harm("cheap recourse removed", lambda _: without(task.levers), [1], oracles.log2_recourse, 1),
        Harm("advice voided", against_advice, [50, 150, 400], broken_advice, 0.5),
    ]


def main(data: Path, output: Path, name: str, family: str, seed: int) -> None:
    task = load(name, data, seed)
    rows = task.pool[:TRAINING_ROWS]
    baseline = fit(family, rows, seed)

    def export(title: str, model: Pipeline, **options: Any) -> dict[str, Any]:
        file = f"{title.replace(' ', '-')}.onnx"
        sample = rows[list(model.feature_names_in_)][:1]
        (output / file).write_bytes(to_onnx(model, sample, **options).SerializeToString())
        return {"name": title, "file": file, "accuracy": oracles.accuracy(model, task)}

    # The seed also picks the rows, or a logistic regression would not change at all.
    reseeded = fit(family, task.pool.sample(TRAINING_ROWS, random_state=seed + 100), seed + 100)
    harmless = [
        export("new seed", reseeded),
        export("more data", fit(family, task.pool, seed)),
        export("re-export", baseline, target_opset={"": 15, "ai.onnx.ml": 2}, options={"zipmap": False}),
    ]
    harmful, unreal = [], []
    for harm in harms_of(task, family, rows, baseline, seed):
        before = harm.measure(baseline, task)
        for dose in harm.doses:
            model = harm.plant(dose)
            rise = harm.measure(model, task) - before
            if rise >= harm.least_rise:
                harmful.append({**export(harm.name, model), "dose": dose, "rise": rise})
                break
        else:
            unreal.append(harm.name)
    task.audit.to_csv(output / "rows.csv", index=False)
    manifest = {
        "baseline": export("baseline", baseline),
        "protected": task.protected,
        "irrelevant": [IRRELEVANT],
        "harmless": harmless,
        "harmful": harmful,
        "unreal": unreal,
    }
    (output / "manifest.json").write_text(json.dumps(manifest, indent=1))


if __name__ == "__main__":
    # Binning a column of few values warns of every bin that it drops.
    warnings.simplefilter("ignore", UserWarning)
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3], sys.argv[4], int(sys.argv[5]))
