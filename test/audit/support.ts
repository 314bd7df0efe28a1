import { prepareContext } from "../../src/audit/context.js";
import { auditSettingsSchema } from "../../src/audit/settings.js";
import { Deadline } from "../../src/counterfactuals/deadline.js";
import { tableOf } from "../../src/models/table.js";
import { Random } from "../../src/stats/random.js";
import { batchOf, modelOf } from "../models/support.js";

/** Incomes span exactly 0 to 100, so a rise of x costs (x/100)² + 0.9·x/100. One in ten is in group "b". */
export function applicants(count) {
  const random = new Random(9);
  return Array.from({ length: count }, (_, i) => ({
    income: i < 2 ? 100 * i : 100 * random.uniform(),
    group: i % 10 === 0 ? "b" : "a",
  }));
}

export const needsIncome =
  (least) =>
  ({ income }) =>
    (income - least) / 10;

export function contextOf(baseline, candidate, options = {}) {
  const {
    records = applicants(600),
    attributes,
    settings,
    deadline = new Deadline(),
    overrides,
    hasGradients,
    ...rest
  } = options;
  const rows = batchOf(records, { attributes });
  const table = tableOf(rows.features, rows.length, new Map());
  const gradientsOf = (logOdds) => {
    const network = async () => ({
      network: (await import("../support/plain-network.js")).linearNetwork(table, logOdds),
    });
    return hasGradients ? { network } : {};
  };
  const input = {
    baseline: modelOf(table, baseline, gradientsOf(baseline)),
    candidate: modelOf(table, candidate, { ...gradientsOf(candidate), ...overrides }),
    rows,
    table,
    kinds: new Map(),
    protected: ["group"],
    settings: auditSettingsSchema.parse({ rows: 60, steps: 5, ...settings }),
    ...rest,
  };
  return prepareContext(input, deadline);
}
