"""Prints the test AUC of boosted trees fitted to each table: python efficacy.py TEST.csv TRAIN.csv [TRAIN.csv ...]"""

import json
import sys

import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.metrics import roc_auc_score


def auc(train: pd.DataFrame, test: pd.DataFrame) -> float:
    both = pd.concat([train, test])
    features = both.drop(columns="label").astype({name: "category" for name in both.select_dtypes("object")})
    model = HistGradientBoostingClassifier(max_depth=4, random_state=0).fit(features[: len(train)], train["label"])
    return float(roc_auc_score(test["label"], model.predict_proba(features[len(train) :])[:, 1]))


if __name__ == "__main__":
    print(json.dumps([auc(pd.read_csv(path), pd.read_csv(sys.argv[1])) for path in sys.argv[2:]]))
