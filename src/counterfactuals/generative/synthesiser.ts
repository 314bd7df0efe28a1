// The one face of the TVAE and of diffusion. Their networks load only when one is trained or opened.
import { InputError } from "../../errors.js";
import { rowAt, type Rows } from "../../models/rows.js";
import type { Table } from "../../models/table.js";
import { Random } from "../../stats/random.js";
import { columnsOf, fillRow, partsOf } from "./columns.js";
import type { BatchSampler, Lesson } from "./family.js";
import type { Fitted } from "./fitted.js";
import { recipeOf } from "./presets.js";
import type { GeneratorTraining, NetworkMethod } from "./settings.js";

export const LEAST_ROWS = 10;

export interface TrainOptions extends Pick<Lesson, "onEpoch"> {
  readonly settings: GeneratorTraining;
  readonly seed: number;
  readonly epochs?: number;
  /** Whether the table's last column is its label. */
  readonly hasLabel?: boolean;
}

export interface DrawOptions {
  /** Values that every row is to have, by column. This is approximate conditioning. */
  readonly given?: ReadonlyMap<number, number>;
  /** May throw to end the drawing. */
  readonly onProgress?: (fraction: number) => void;
}

export interface Synthesiser {
  /** Rows in the generator's own columns. A larger `count` draws the same rows and then more. */
  draw(count: number, seed: number, options?: DrawOptions): Rows;
}

const FAMILIES = {
  tvae: async () => (await import("./tvae/tvae.js")).tvae,
  diffusion: async () => (await import("./diffusion/diffusion.js")).diffusion,
};

/** @throws InputError for a table that is too short or too wide, or a training that diverges. */
export async function trainGenerator(method: NetworkMethod, table: Table, options: TrainOptions): Promise<Fitted> {
  const { rows } = table;
  const { settings, seed, epochs, hasLabel = false, onEpoch } = options;
  if (rows.count < LEAST_ROWS) {
    throw new InputError(`A generator needs at least ${LEAST_ROWS} rows to learn from, and there are ${rows.count}.`);
  }
  const recipe = recipeOf(method, settings, rows.count, epochs);
  const lesson = { columns: columnsOf(table), hasLabel, rows, recipe, random: new Random(seed), onEpoch };
  return (await FAMILIES[method]()).train(lesson);
}

export async function synthesiserOf(fitted: Fitted, options: { argMax?: boolean } = {}): Promise<Synthesiser> {
  const { columns } = fitted;
  const width = columns.length;
  const sample: BatchSampler =
    fitted.method === "tvae"
      ? (await FAMILIES.tvae()).samplerOf(fitted, options)
      : (await FAMILIES.diffusion()).samplerOf(fitted, options);
  return {
    draw(count, seed, { given = new Map<number, number>(), onProgress } = {}) {
      const random = new Random(seed);
      const rows = { count, width, values: new Float64Array(count * width) };
      const values = Float64Array.from(columns, (_, j) => given.get(j) ?? NaN);
      const known = given.size > 0 ? partsOf(columns, values, (j) => given.has(j)) : undefined;
      for (let done = 0; done < count;) {
        onProgress?.(done / count);
        for (const parts of sample(random, known).slice(0, count - done)) {
          const row = rowAt(rows, done++);
          fillRow(columns, parts, row);
          for (const [j, value] of given) row[j] = value;
        }
      }
      return rows;
    },
  };
}
