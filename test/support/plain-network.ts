import { compile, constant } from "../../src/training/compile.js";
import { applyDense } from "../../src/training/layers.js";
import { codingOf } from "../../src/training/row-coding.js";
import { filled } from "../../src/training/values.js";
import { cellsOf } from "../../src/models/table.js";

/** Layers with a ReLU between each two, as a network that needs no file. */
export function plainNetwork(layers, coding) {
  const run = (coded, changes) => {
    const hidden = [];
    const logits = (changes?.layers ?? constant(layers)).reduce((input, layer, i) => {
      hidden.push(i === 0 ? input : input.relu());
      return applyDense(layer, hidden[i]);
    }, coded);
    return { logits, hidden };
  };
  return { coding, layers, classCount: layers.at(-1).bias.data.length, endsInLayer: true, run };
}

export const logitsOf = (network, coded) => compile((rows) => network.run(rows).logits)(coded);

/** The network of a test model whose log-odds are linear in its numbers and its one-hot categories. */
export function linearNetwork(table, logOdds) {
  const coding = codingOf(table);
  const base = Float64Array.from(coding.features, ({ centre }) => centre);
  const at = (row) => logOdds(cellsOf(table.features, row));
  const slopes = coding.features.flatMap(({ feature, kind, width, hasGaps, centre, spread }) => [
    ...Array.from(
      { length: width },
      (_, k) => at(base.with(feature, kind === "numeric" ? centre + spread : k)) - at(base),
    ),
    ...(hasGaps ? [0] : []),
  ]);
  const weights = filled([coding.width, 2], (i) => (i % 2) * slopes[i >> 1]);
  return plainNetwork([{ weights, bias: filled([2], (i) => i * at(base)) }], coding);
}
