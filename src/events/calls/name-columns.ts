import { LIMITS } from "../limits.js";
import { Refusal } from "../parse-json.js";
import type { Block, CallLayout } from "./half.js";

/** The name of every column of a request, block after block. */
export function nameColumns(blocks: readonly Block[], rows: number, layout: CallLayout): readonly string[] | Refusal {
  const widthOf = ({ values }: Block): number => values.length / rows;
  const isNamed = (block: Block): boolean => block.name !== "" && widthOf(block) === 1;
  const total = blocks.reduce((sum, block) => sum + widthOf(block), 0);
  if (total > LIMITS.features) {
    return new Refusal("limit", `A row of the request has ${total} values; the limit is ${LIMITS.features} features.`);
  }
  const unnamed = total - blocks.filter(isNamed).length;
  const { features, referenceFeatures } = layout;
  if (features !== undefined && unnamed > 0 && features.length !== unnamed) {
    if (features.length === total) return features;
    return new Refusal(
      "invalid",
      `The request has ${unnamed} unnamed columns, but input.features names ${features.length}. Name each, in order.`,
    );
  }
  const given = features ?? (blocks.length === 1 && referenceFeatures?.length === unnamed ? referenceFeatures : null);
  let next = 0;
  return blocks.flatMap((block) => {
    if (isNamed(block)) return [block.name];
    const prefix = blocks.length === 1 ? "x" : `${block.name}.`;
    return Array.from({ length: widthOf(block) }, (_, column) => given?.[next++] ?? prefix + column);
  });
}
