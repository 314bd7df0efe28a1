"""Trains the models of PSCE's benchmark: python bootstrap.py DATA_FOLDER OUTPUT_FOLDER

Version 0 is trained on all the training rows, and each other on a bootstrap sample of them with a new seed. The models
have scikit-learn's default settings. Nothing that it writes is committed.
"""

import sys
import warnings
from pathlib import Path

from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from train import fit, split

VERSIONS = 6


def main(data: Path, output: Path) -> None:
    warnings.simplefilter("ignore", ConvergenceWarning)
    for name in ("cancer", "german"):
        train, test = split(data, name)
        train.to_csv(output / f"{name}-train.csv", index=False)
        test.to_csv(output / f"{name}-test.csv", index=False)
        for seed in range(VERSIONS):
            rows = train.sample(frac=1, replace=seed > 0, random_state=seed)
            fit(output / f"{name}-linear-{seed}.onnx", LogisticRegression(), rows)
            fit(output / f"{name}-mlp-{seed}.onnx", MLPClassifier(random_state=seed), rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
