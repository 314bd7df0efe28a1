import type { EncodedRows, Target } from "../profile/encoded-rows.js";
import type { FeatureSchema } from "../profile/schema.js";
import { type AxisOptions, learnAxis } from "./excir/axis.js";
import { learnLevelGroups } from "./levels.js";
import { learnNormalScoreMap } from "./mcir/normal-scores.js";
import type { Coding, Codings, NumericCoding } from "./profile.js";
import { sortedOf } from "./rows.js";
import type { AttributionSettings } from "./settings.js";

function numericCoding(name: string, column: Float64Array, options: AxisOptions): NumericCoding {
  const sorted = sortedOf(column);
  return { kind: "numeric", name, axis: learnAxis(sorted, options), map: learnNormalScoreMap(sorted) };
}

export function learnCodings(
  features: readonly FeatureSchema[],
  targets: readonly Target[],
  rows: EncodedRows,
  { mode, maxLevels, probabilityScale }: AttributionSettings,
): Codings {
  return {
    features: features.map((schema, index): Coding => {
      const column = rows.features[index];
      if (schema.kind === "numeric") return numericCoding(schema.name, column, { mode, role: "feature" });
      return { kind: "categorical", name: schema.name, ...learnLevelGroups(schema.levels, column, maxLevels) };
    }),
    targets: targets.map(({ name, scale }, index) => {
      const logit = scale === "probability" && probabilityScale === "logit";
      return numericCoding(name, rows.targets[index], { mode, role: "output", logit });
    }),
  };
}
