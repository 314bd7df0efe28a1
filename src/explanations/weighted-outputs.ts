// Every SHAP estimate is a weighted sum of differences between model outputs. This gathers the rows of many
// estimates into one batch, and adds up the differences once the model has scored it.
import type { Decider } from "../models/decider.js";
import type { Row } from "../models/rows.js";

/** Bounds memory however many rows are explained. */
const BATCH_CELLS = 500_000;

/** Names one output: first those that were known at the start, then the rows of the current batch. */
export type Slot = number;

export class WeightedOutputs {
  private cells = new Float64Array(4096);
  private rows = 0;
  /** Total, slot after, slot before and weight of each difference in turn. */
  private terms = new Float64Array(4096);
  private termCells = 0;

  constructor(
    private readonly decider: Decider,
    private readonly known: Float64Array,
    private readonly width: number,
    readonly totals: Float64Array,
  ) {}

  get isFull(): boolean {
    return this.rows * this.width >= BATCH_CELLS;
  }

  /** Copies the row. The slot is good until the next {@link settle}. */
  ask(row: Row): Slot {
    this.cells = withRoom(this.cells, (this.rows + 1) * this.width);
    this.cells.set(row, this.rows * this.width);
    return this.known.length + this.rows++;
  }

  credit(total: number, after: Slot, before: Slot, weight: number): void {
    const terms = (this.terms = withRoom(this.terms, this.termCells + 4));
    terms[this.termCells++] = total;
    terms[this.termCells++] = after;
    terms[this.termCells++] = before;
    terms[this.termCells++] = weight;
  }

  async settle(): Promise<void> {
    const { known, terms, totals, rows: count, width } = this;
    const outputs = new Float64Array(known.length + count);
    outputs.set(known);
    if (count > 0) {
      const { margins } = await this.decider.decide({ count, width, values: this.cells.subarray(0, count * width) });
      outputs.set(margins, known.length);
    }
    for (let i = 0; i < this.termCells; i += 4) {
      totals[terms[i]] += terms[i + 3] * (outputs[terms[i + 1]] - outputs[terms[i + 2]]);
    }
    this.rows = this.termCells = 0;
  }
}

function withRoom(array: Float64Array<ArrayBuffer>, length: number): Float64Array<ArrayBuffer> {
  if (length <= array.length) return array;
  const larger = new Float64Array(2 * length);
  larger.set(array);
  return larger;
}
