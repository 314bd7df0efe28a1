"""Evidently's DataDriftPreset at its defaults, on each window. Prints a line for each window."""

from evidently import DataDefinition, Dataset, Report
from evidently.presets import DataDriftPreset

from windows import REFERENCE, is_categorical, read, windows

if __name__ == "__main__":
    rows = read(REFERENCE)
    definition = DataDefinition(
        numerical_columns=[name for name in rows if not is_categorical(name)],
        categorical_columns=[name for name in rows if is_categorical(name)],
    )
    reference = Dataset.from_pandas(rows, data_definition=definition)
    for window in windows():
        current = Dataset.from_pandas(window, data_definition=definition)
        print(Report([DataDriftPreset()]).run(current_data=current, reference_data=reference).json())
