// An epoch's searches (Alg. 1), and what the loss takes from each.
import { groupBy } from "../../group-by.js";
import type { Network } from "../../models/network.js";
import type { Random } from "../../stats/random.js";
import { compile } from "../compile.js";
import type { Dense } from "../layers.js";
import type { Tensor } from "../tensor.js";
import { rowOf, takeRows, type Values } from "../values.js";
import { type Freedom, protect } from "./freedoms.js";
import type { Lesson } from "./loss.js";
import { searchOn, type SearchSettings } from "./search.js";

export interface TrainingRows {
  readonly coded: Values;
  /** Indices of classes. At least two must occur. */
  readonly labels: readonly number[];
  readonly freedoms: readonly Freedom[];
}

export type Teacher = (layers: readonly Dense[]) => { lessons: Lesson[]; matureShare: number };

export function teacherOf(
  network: Network,
  { coded, labels, freedoms }: TrainingRows,
  settings: SearchSettings & { readonly searches: number },
  random: Random,
): Teacher {
  const search = searchOn(network, freedoms);
  const logitsOf = compile(
    ({ layers, rows }: { layers: readonly Dense<Tensor>[]; rows: Tensor }) => network.run(rows, { layers }).logits,
  );
  const members = groupBy([...labels.keys()], (row) => labels[row]);
  const classes = [...members.keys()];
  const oneOf = (items: readonly number[]): number => items[random.integer(items.length)];

  return (layers) => {
    const drawn = random.indices(labels.length, Math.min(settings.searches, labels.length));
    const origins = takeRows(coded, drawn);
    const logits = logitsOf({ layers, rows: origins });
    const targets = Array.from(drawn, (_, i) => {
      const own = rowOf(logits, i);
      const predicted = own.indexOf(Math.max(...own));
      return oneOf(classes.filter((label) => label !== predicted));
    });
    const { ends, isMature, nascent } = search(layers, origins, targets, settings);
    const lessons = targets.map((target, i): Lesson => {
      const real = rowOf(coded, oneOf(members.get(target) ?? [])).slice();
      const mature = isMature[i] ? rowOf(ends, i) : real;
      protect(freedoms, real, mature);
      return { target, real, mature, nascent: { row: rowOf(nascent, i), label: labels[drawn[i]] } };
    });
    return { lessons, matureShare: isMature.filter(Boolean).length / drawn.length };
  };
}
