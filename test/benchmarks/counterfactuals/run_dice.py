"""Runs DiCE's model-agnostic methods at their defaults: python run_dice.py CASE_FOLDER REQUEST_JSON

The request names each method's test rows, one more row to warm up on, and the immutable features.
It prints each method's answers and the CPU time that they took.
"""

import contextlib
import json
import pickle
import random
import signal
import sys
import time
import warnings
from pathlib import Path
from types import FrameType

import dice_ml
import numpy as np
import pandas as pd
from raiutils.exceptions import UserConfigValidationException

# The genetic method draws until it has a valid population, which for some rows is never.
MOST_SECONDS_A_ROW = 5


def give_up(_signal: int, _frame: FrameType | None) -> None:
    raise TimeoutError


def answer(explainer: dice_ml.Dice, row: pd.DataFrame, mutable: list[str]) -> object:
    """The changed row, or None. Any failure other than finding nothing ends the benchmark."""
    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_SECONDS_A_ROW)
    try:
        found = explainer.generate_counterfactuals(row, total_CFs=1, desired_class=1, features_to_vary=mutable)
    except TimeoutError:
        return None
    except UserConfigValidationException as error:
        if "No counterfactuals found" not in str(error):
            raise
        return None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    example = found.cf_examples_list[0]
    rows = example.final_cfs_df if example.final_cfs_df_sparse is None else example.final_cfs_df_sparse
    return json.loads(rows.to_json(orient="records"))[0]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, give_up)
    folder, request = Path(sys.argv[1]), json.loads(sys.argv[2])
    train, test = pd.read_csv(folder / "train.csv"), pd.read_csv(folder / "test.csv").drop(columns="label")
    model = dice_ml.Model(model=pickle.loads((folder / "model.pickle").read_bytes()), backend="sklearn")
    mutable = [name for name in test if name not in request["immutable"]]
    results = {}
    for method, chosen in request["rows"].items():
        random.seed(0)
        np.random.seed(0)
        numbers = list(test.select_dtypes("number"))
        data = dice_ml.Data(dataframe=train.copy(), continuous_features=numbers, outcome_name="label")
        explainer = dice_ml.Dice(data, model, method=method)
        with contextlib.redirect_stdout(sys.stderr):
            answer(explainer, test.iloc[[request["warmUp"]]], mutable)
            start = time.process_time()
            answers = [answer(explainer, test.iloc[[row]], mutable) for row in chosen]
        results[method] = {"seconds": time.process_time() - start, "answers": answers}
    print(json.dumps(results))
