import { createHash } from "node:crypto";
import { type AttributionProfile, type AttributionSettings, learnAttributionProfile } from "../attribution/index.js";
import { type ColumnBatch, type Columns, LABEL, PREDICTION, selectRows } from "../events/column-batch.js";
import { LIMITS } from "../events/limits.js";
import { learnCalibration } from "../outcomes/calibration.js";
import { learnGroupRule, protectedColumn, protectedNames } from "../outcomes/groups.js";
import { learnLossBaselines } from "../outcomes/losses.js";
import { learnOutcomeRule } from "../outcomes/outcome-rule.js";
import type { OutcomeProfile } from "../outcomes/outcome-summary.js";
import { type Outcomes, readOutcomes } from "../outcomes/read-outcomes.js";
import type { ModelSettings } from "../settings/model-settings.js";
import { Random } from "../stats/random.js";
import { type ColumnProfile, learnColumnProfile } from "./column-profile.js";
import { type DependenceProfile, learnDependence } from "./dependence.js";
import type { EncodedRows, Target } from "./encoded-rows.js";
import type { ReferenceRows } from "./reference-rows.js";
import { encodeColumn, type FeatureSchema, learnSchema } from "./schema.js";
import { chooseTargets, encodeTarget } from "./targets.js";
import type { RowOrder } from "./variation.js";

/** Everything that is pinned for one model. Summaries merge only if they were made with the same profile. */
export interface ReferenceProfile {
  /** A digest of the rows and settings it was learned from. */
  readonly id: string;
  readonly origin: ReferenceRows["origin"];
  readonly rows: number;
  readonly features: readonly ColumnProfile[];
  readonly outputs: readonly ColumnProfile[];
  readonly outcome: OutcomeProfile;
  readonly targets: readonly Target[];
  /** Null when there is no output to explain. */
  readonly attribution: AttributionProfile | null;
  readonly dependence: DependenceProfile;
  /** Uniformly drawn rows, for finding the segment that a drift is confined to. */
  readonly sample: ColumnBatch;
  /** The longest pause between events; 0 when they carry no time. */
  readonly longestGapMs: number;
}

export interface Reference {
  readonly inputs: ReferenceRows;
  /** The first events, when `inputs` is a file without the model's outputs, as training data is. */
  readonly scored: ReferenceRows | null;
}

/** Rows kept per window and of the reference: 4,096, or fewer for models so wide that they would fill memory. */
export function sampleCapacity(features: number): number {
  return Math.max(512, Math.min(4096, Math.floor(2 ** 20 / features)));
}

export function learnProfile(reference: Reference, settings: ModelSettings): ReferenceProfile {
  const { inputs } = reference;
  const scored = reference.scored ?? inputs;
  const orderOf = ({ thinning }: ReferenceRows): RowOrder => ({ inTimeOrder: settings.referenceInTimeOrder, thinning });
  const features = [...inputs.rows.features]
    .slice(0, LIMITS.features)
    .map(([name, column]) =>
      learnColumnProfile(learnSchema(name, column, settings.kinds.get(name)), column, orderOf(inputs)),
    );

  const rule = learnOutcomeRule(scored.rows.outputs, settings);
  const outputs = [...scored.rows.outputs]
    .filter(([name]) => name !== LABEL)
    .map(([name, column]) => {
      const kind = name === PREDICTION && !rule.predictsQuantity ? "categorical" : "numeric";
      return learnColumnProfile(learnSchema(name, column, kind), column, orderOf(scored));
    });
  const outcomes = readOutcomes(rule, scored.rows);
  const targets = chooseTargets(rule, outputs, scored.rows);
  const encoded = encodeRows({ features, targets }, scored.rows, outcomes);
  const encodedInputs = scored === inputs ? encoded.features : encodeFeatures(features, inputs.rows);
  const schemas = features.map(({ schema }) => schema);
  const sampled = new Random(inputs.rows.length).indices(inputs.rows.length, sampleCapacity(features.length));
  return {
    id: referenceId(reference, settings),
    origin: inputs.origin,
    rows: inputs.rows.length,
    features,
    outputs,
    outcome: {
      rule,
      groups: learnGroupRule(settings.protected ?? null, scored.rows),
      calibration: learnCalibration(rule, outcomes),
      baselines: learnLossBaselines(rule.task, outcomes, orderOf(scored)),
    },
    targets,
    attribution:
      targets.length === 0
        ? null
        : learnAttributionProfile(schemas, targets, encoded, applicableAttribution(schemas, settings)),
    dependence: learnDependence(features, encodedInputs, orderOf(inputs)),
    sample: selectRows(inputs.rows, sampled),
    longestGapMs: inputs.rows.times.reduce((most, time, row, times) => Math.max(most, time - times[row - 1] || 0), 0),
  };
}

/** Top-level settings reach every model on a topic, and one that lacks a named feature must not stop the others. */
function applicableAttribution(
  features: readonly FeatureSchema[],
  { attribution }: ModelSettings,
): AttributionSettings {
  const kinds = new Map(features.map(({ name, kind }) => [name, kind]));
  const { weightFeature, blocks } = attribution;
  return {
    ...attribution,
    weightFeature: weightFeature !== null && kinds.get(weightFeature) === "numeric" ? weightFeature : null,
    blocks: blocks.filter((block) => block.features.every((name) => kinds.has(name))),
  };
}

function encodeFeatures(features: readonly ColumnProfile[], batch: ColumnBatch): Float64Array[] {
  return features.map(({ schema }) => encodeColumn(schema, batch.features.get(schema.name), batch.length));
}

export function encodeRows(
  profile: Pick<ReferenceProfile, "features" | "targets">,
  batch: ColumnBatch,
  outcomes: Outcomes,
): EncodedRows {
  return {
    length: batch.length,
    features: encodeFeatures(profile.features, batch),
    targets: profile.targets.map((target) => encodeTarget(target, batch, outcomes)),
  };
}

/** What a late label needs of its prediction: the outputs and the protected columns. */
export function outcomeColumns(profile: ReferenceProfile, batch: ColumnBatch): ColumnBatch {
  const attributes = protectedNames(profile.outcome.groups, batch).flatMap((name) => {
    const column = protectedColumn(batch, name);
    return column === undefined ? [] : [[name, column] as const];
  });
  return { ...batch, features: new Map(), attributes: new Map(attributes) };
}

export function referenceId({ inputs, scored }: Reference, settings: ModelSettings): string {
  const { kinds, positive, threshold, attribution, referenceInTimeOrder } = settings;
  const shaping = [[...kinds].sort(), settings.protected, positive, threshold, attribution, referenceInTimeOrder];
  const content = [rowsDigest(inputs.rows), scored && rowsDigest(scored.rows), shaping];
  return createHash("sha256").update(JSON.stringify(content)).digest("hex").slice(0, 12);
}

export function rowsDigest(rows: ColumnBatch): string {
  const hash = createHash("sha256");
  for (const columns of [rows.features, rows.attributes, rows.outputs] satisfies Columns[]) {
    for (const [name, { numbers, codes, texts }] of columns) {
      // NaN has many bit patterns, so it is replaced by a number that no data holds.
      hash
        .update(JSON.stringify([name, texts]))
        .update(numbers.map((value) => (Number.isNaN(value) ? Number.MIN_VALUE : value)));
      if (codes !== null) hash.update(codes);
    }
  }
  return hash.digest("hex");
}
