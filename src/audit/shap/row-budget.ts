import type { Decider } from "../../models/decider.js";
import type { Rows } from "../../models/rows.js";

export class OutOfRows extends Error {
  override readonly name = "OutOfRows";
}

/** Counts the rows that its deciders score between them. */
export class RowBudget {
  spent = 0;

  constructor(private readonly most: number) {}

  /** The same decider, throwing {@link OutOfRows} in place of a call that would overspend. */
  limit(decider: Decider): Decider {
    const { model } = decider;
    const pay = (rows: Rows): Rows => {
      if ((this.spent += rows.count) > this.most) throw new OutOfRows("The budget of model rows ran out.");
      return rows;
    };
    return {
      ...decider,
      model: { ...model, predict: (rows) => model.predict(pay(rows)) },
      decide: (rows) => decider.decide(pay(rows)),
    };
  }
}
