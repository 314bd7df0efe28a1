import type { FeatureAttribution } from "../attribution/index.js";
import type { AttributionProfile } from "../attribution/profile.js";
import type { ColumnProfile } from "../profile/column-profile.js";
import type { ReferenceProfile } from "../profile/reference-profile.js";
import { QuantileSketch } from "../sketches/quantile-sketch.js";
import { quantilesOf } from "./column-report.js";
import type { ColumnReport } from "./report.js";

export type ReferenceColumn = Pick<ColumnReport, "kind" | "missing" | "quantiles" | "bins"> & {
  /** Numeric bin i is (edges[i − 1], edges[i]]. */
  readonly edges: readonly number[] | null;
  /** Categorical bin i is levels[i], and the last bin is every other value. */
  readonly levels: readonly string[] | null;
};

/** What is published of a reference. Fields may be added but never changed. */
export interface ReferenceReport extends Pick<ReferenceProfile, "id" | "origin" | "rows"> {
  readonly format: 1;
  readonly model: string;
  readonly features: Readonly<Record<string, ReferenceColumn & { readonly attribution: FeatureAttribution | null }>>;
  readonly outputs: Readonly<Record<string, ReferenceColumn>>;
  readonly attribution: Omit<AttributionProfile["reference"], "features"> | null;
}

export function reportReference(model: string, profile: ReferenceProfile): ReferenceReport {
  const { id, origin, rows } = profile;
  const { features: attributed, ...attribution } = profile.attribution?.reference ?? { features: null };
  const features = profile.features.map(
    (column, index) => [column.schema.name, { ...describe(column), attribution: attributed?.[index] ?? null }] as const,
  );
  return {
    format: 1,
    model,
    id,
    origin,
    rows,
    features: Object.fromEntries(features),
    outputs: Object.fromEntries(profile.outputs.map((column) => [column.schema.name, describe(column)])),
    attribution: "rows" in attribution ? attribution : null,
  };
}

function describe({ schema, faults, digest, counts, edges }: ColumnProfile): ReferenceColumn {
  return {
    kind: schema.kind,
    missing: faults.missing,
    quantiles: digest && quantilesOf(QuantileSketch.fromState(digest)),
    bins: [...counts],
    edges: schema.kind === "numeric" ? edges : null,
    levels: schema.kind === "categorical" ? schema.levels : null,
  };
}
