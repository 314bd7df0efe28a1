"""NannyML at its defaults, with one chunk for each window."""

import nannyml
import pandas as pd


def flags(reference: pd.DataFrame, windows: list[pd.DataFrame]) -> list[list[str]]:
    names = list(reference.columns)
    calculator = nannyml.UnivariateDriftCalculator(column_names=names, chunk_size=len(windows[0])).fit(reference)
    chunks = calculator.calculate(pd.concat(windows, ignore_index=True)).filter(period="analysis").to_df()
    alerts = {name: chunks[name, "jensen_shannon", "alert"].tolist() for name in names}
    return [[name for name in names if alerts[name][index]] for index in range(len(windows))]


def estimated_accuracies(reference: pd.DataFrame, windows: list[pd.DataFrame]) -> list[float]:
    def with_predictions(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(prediction=(frame["score"] >= 0.5).astype(int))

    estimator = nannyml.CBPE(
        metrics=["accuracy"],
        y_pred_proba="score",
        y_pred="prediction",
        y_true="label",
        problem_type="classification_binary",
        chunk_size=len(windows[0]),
    ).fit(with_predictions(reference.astype({"label": int})))
    unlabelled = with_predictions(pd.concat(windows, ignore_index=True).drop(columns="label"))
    chunks = estimator.estimate(unlabelled).filter(period="analysis").to_df()
    return [float(value) for value in chunks["accuracy", "value"]]
