export { attributionChanges } from "./changes.js";
export { evaluateAttribution } from "./evaluate.js";
export { blockCir, excir } from "./excir/batch.js";
export { excirByGroup } from "./excir/lists.js";
export { learnAttributionProfile } from "./learn.js";
export { mcir } from "./mcir/batch.js";
export { viewOfRows } from "./rows.js";
export { attributionSettingsSchema } from "./settings.js";
export { AttributionSummary } from "./summary.js";

export type { BlockCirOptions, ExcirOptions } from "./excir/batch.js";
export type { McirOptions, McirResult } from "./mcir/batch.js";
export type { AttributionProfile } from "./profile.js";
export type {
  AttributionReport,
  BlockAttribution,
  ClassAttribution,
  FeatureAttribution,
  GroupAttribution,
  LevelAttribution,
  McirAttribution,
  Reliability,
} from "./report.js";
export type { WindowView } from "./rows.js";
export type { AttributionSettings } from "./settings.js";
export type { AttributionState } from "./summary.js";
export type { Transfer } from "./transfer.js";
export type { AttributionChange } from "./verdict.js";
