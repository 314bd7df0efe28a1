"""NannyML's univariate drift at its defaults, a chunk for each window. Prints a line for each window."""

import warnings

import nannyml

from windows import FILE, REFERENCE, WINDOW_ROWS, is_categorical, read

if __name__ == "__main__":
    # The reference is one chunk, as it is one window for every side.
    warnings.filterwarnings("ignore", "The resulting number of chunks is too low")
    reference = read(REFERENCE)
    calculator = nannyml.UnivariateDriftCalculator(
        column_names=list(reference),
        treat_as_categorical=[name for name in reference if is_categorical(name)],
        chunk_size=WINDOW_ROWS,
    ).fit(reference)
    chunks = calculator.calculate(read(FILE)).filter(period="analysis").to_df()
    print(chunks.to_csv(header=False), end="")
