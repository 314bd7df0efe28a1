import type { Deadline } from "../counterfactuals/deadline.js";
import { bindFor } from "../counterfactuals/generative/binding.js";
import type { Fitted } from "../counterfactuals/generative/fitted.js";
import { spaceOf } from "../counterfactuals/space.js";
import { InputError } from "../errors.js";
import type { ColumnBatch } from "../events/column-batch.js";
import { deciderOf } from "../models/decider.js";
import type { Model } from "../models/model.js";
import { hashRow, rowAt } from "../models/rows.js";
import type { Table } from "../models/table.js";
import type { FeatureKind } from "../profile/schema.js";
import { Random } from "../stats/random.js";
import { suggest } from "../suggest.js";
import type { AuditContext, Version } from "./check.js";
import { groupsOf } from "./groups.js";
import type { Ledger } from "./ledger/ledger.js";
import type { AuditSettings } from "./settings.js";

export interface AuditInput {
  readonly baseline: Model;
  readonly candidate: Model;
  readonly rows: ColumnBatch;
  /** The features of `rows`, as the models take them. */
  readonly table: Table;
  readonly kinds: ReadonlyMap<string, FeatureKind>;
  readonly protected: readonly string[];
  readonly positive?: string;
  readonly threshold?: number;
  readonly settings: AuditSettings;
  readonly ledger?: Ledger;
  readonly generator?: Fitted;
  readonly supplied?: AuditContext["supplied"];
}

/** @throws InputError when a setting does not fit the rows or the models. */
export async function prepareContext(input: AuditInput, deadline: Deadline): Promise<AuditContext> {
  const { rows, table, settings, positive, threshold } = input;
  const groups = groupsOf(rows, input.protected, input.kinds);
  const unknown = settings.irrelevant.find((name) => !rows.features.has(name));
  if (unknown !== undefined) {
    const hint = suggest(unknown, [...rows.features.keys()]);
    throw new InputError(`irrelevant names "${unknown}", which is not a feature. ${hint}`);
  }
  const protectedFeatures = settings.changeProtected ? [] : input.protected.filter((name) => rows.features.has(name));
  // An attribute is no input of the model, so calling it immutable is harmless and true.
  const immutable = settings.immutable.filter((name) => rows.features.has(name) || !rows.attributes.has(name));
  const constraints = { ...settings, immutable: [...immutable, ...protectedFeatures] };
  const space = spaceOf(table, [input.baseline, input.candidate], constraints);
  const generator =
    input.generator && bindFor(input.generator, table.features, space, [input.baseline, input.candidate]);

  const versionOf = async (model: Model): Promise<Version> => {
    const decider = deciderOf(model, { favourable: settings.favourable, positive, threshold });
    const decisions = await decider.decide(table.rows);
    if (table.rows.count > 0 && decisions.margins.every(Number.isNaN)) {
      throw new InputError(
        `${model.name} can score none of the rows. Look for missing cells, for fractions in an integer input, ` +
          "and for categories that it was not trained on.",
      );
    }
    return { decider, decisions };
  };
  const baseline = await versionOf(input.baseline);
  const candidate = await versionOf(input.candidate);

  // Sorting by value first makes the sample independent of the order the rows came in.
  const keys = Array.from({ length: table.rows.count }, (_, row) => hashRow(rowAt(table.rows, row)));
  const scored = [...keys.keys()]
    .filter((row) => !Number.isNaN(baseline.decisions.margins[row]) && !Number.isNaN(candidate.decisions.margins[row]))
    .sort((a, b) => keys[a] - keys[b]);
  const order = Array.from(new Random(settings.seed).indices(scored.length), (index) => scored[index]);
  const [{ outputs }, { ledger, supplied }] = [rows, input];
  return {
    baseline,
    candidate,
    table,
    outputs,
    positive,
    threshold,
    order,
    groups,
    space,
    settings,
    deadline,
    ledger,
    supplied,
    generator,
  };
}
