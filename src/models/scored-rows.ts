import { type Model, UNSCORED } from "./model.js";
import { rowAt, type Rows, stackRows } from "./rows.js";

/** Those of the rows that the model can score, in their order. */
export async function scoredRows(model: Model, rows: Rows): Promise<Rows> {
  const { labels } = await model.predict(rows);
  const scored = [...labels.keys()].filter((row) => labels[row] !== UNSCORED).map((row) => rowAt(rows, row));
  return stackRows(scored, rows.width);
}
