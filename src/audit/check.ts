import type { Deadline } from "../counterfactuals/deadline.js";
import type { Supplied } from "../counterfactuals/psce/samplers/choose.js";
import type { BoundGenerator } from "../counterfactuals/generative/binding.js";
import type { Space } from "../counterfactuals/space.js";
import type { Columns } from "../events/column-batch.js";
import type { Decider, Decisions } from "../models/decider.js";
import type { Capability } from "../models/model.js";
import type { Table } from "../models/table.js";
import type { Group } from "./groups.js";
import type { Ledger } from "./ledger/ledger.js";
import type { CheckResult } from "./report.js";
import type { AuditSettings } from "./settings.js";

/** One of the two models under audit, with its decision on every row of the table. */
export interface Version {
  readonly decider: Decider;
  readonly decisions: Decisions;
}

/** What every check is given. Checks share it, so none may change it. */
export interface AuditContext {
  readonly baseline: Version;
  readonly candidate: Version;
  readonly table: Table;
  /** The logged scores, predictions and labels of the table's rows, where there are any. */
  readonly outputs: Columns;
  /** The model's positive class and threshold, where the user has set them. */
  readonly positive?: string;
  readonly threshold?: number;
  /** The rows that both versions can score, shuffled by the seed. Any prefix is a fair sample. */
  readonly order: readonly number[];
  readonly groups: readonly Group[];
  readonly space: Space;
  readonly settings: AuditSettings;
  readonly deadline: Deadline;
  /** The advice that was stored while the baseline was live. */
  readonly ledger?: Ledger;
  /** The files that the ledger's sampler takes. */
  readonly supplied?: Supplied;
  /** From the file that the settings name. */
  readonly generator?: BoundGenerator;
}

export type Finding = Omit<CheckResult, "name">;

export interface Check {
  readonly name: string;
  /** What both models must give. Otherwise the check is skipped, with the reason. */
  readonly needs: readonly Capability[];
  /** May throw OutOfTime, which makes the check inconclusive. */
  run(context: AuditContext, onProgress: (fraction: number) => void): Promise<Finding>;
}
