import { LABEL } from "../../events/column-batch.js";
import { type Network, networkOf } from "../../models/network.js";
import { columnOf, rowAt, rowsBetween, stackRows } from "../../models/rows.js";
import { faultOf } from "../../training/fault.js";
import type { AuditContext, Check } from "../check.js";
import { chooseExamples, flipExample } from "../decision-examples.js";
import { truthOf } from "../performance/truth.js";
import { furtherFindingOf, skipped } from "../remarks.js";
import { assessRobustness, type Probed } from "./assess.js";

/** Is the candidate easier to flip by a small, aimed change, or does it lean more on what nobody can change? */
export const robustness: Check = {
  name: "robustness",
  needs: ["scores"],
  async run(context, onProgress) {
    const { table, order, settings, outputs } = context;
    const roles = ["baseline", "candidate"] as const;
    const networks: Network[] = [];
    for (const role of roles) {
      const { model } = context[role].decider;
      const opened = await networkOf(model);
      // The model's name is its path, which has no place in an alert.
      if (opened.network === undefined) return skipped(opened.reason.replace(model.name, `The ${role}`));
      networks.push(opened.network);
    }
    const [movable, fixed] = [movableFeatures(context), fixedFeatures(context)];
    if (movable.length + fixed.length === 0 || order.length === 0) {
      return skipped("No numeric feature can take a small change, and none is protected or immutable.");
    }

    const { attackRows, attributionShares } = await import("./probe.js");
    const sample = order.slice(0, Math.max(settings.robustness.rows, settings.minRows));
    const rows = stackRows(
      sample.map((row) => rowAt(table.rows, row)),
      table.rows.width,
    );
    const attributed = rowsBetween(rows, 0, Math.max(settings.robustness.attributedRows, settings.minRows));
    const labels = outputs.get(LABEL);
    const probed: Probed[] = [];
    for (const [i, role] of roles.entries()) {
      const version = context[role];
      const truth = labels && (await truthOf(context, labels, version));
      try {
        probed.push({
          attacked: movable.length > 0 ? await attackRows(context, version, networks[i], rows, movable) : undefined,
          shares: fixed.length > 0 ? attributionShares(context, version, networks[i], attributed, fixed) : undefined,
          correct: sample.map((row) => truth?.correct[row] ?? NaN),
        });
      } catch (error) {
        return skipped(`${faultOf(error, `Differentiating the ${role}`)}.`);
      }
      onProgress((i + 1) / roles.length);
    }

    const finding = furtherFindingOf(context, (scope) => {
      const places = [...sample.keys()].filter((place) => scope.group?.members[sample[place]] !== 0);
      return assessRobustness([probed[0], probed[1]], places, scope, settings);
    });
    const [before, after] = probed.map(({ attacked }) => attacked);
    if (finding.status === "skipped" || before === undefined || after === undefined) return finding;
    const newlyFlipped = sample.filter((row, place) => {
      const changesAcceptance =
        context.candidate.decider.model.classes.length === 2 || context.candidate.decisions.accepted[row];
      return after.pgd[place] > before.pgd[place] && changesAcceptance;
    });
    // An example says that the baseline holds under the candidate's variant, so the baseline is asked.
    const held = (await context.baseline.decider.decide(after.variants)).accepted;
    const shown = newlyFlipped.filter((row) => held[sample.indexOf(row)] === context.baseline.decisions.accepted[row]);
    const examples = chooseExamples(context, finding, shown).map((row) =>
      flipExample(context, row, rowAt(after.variants, sample.indexOf(row))),
    );
    return { ...finding, examples };
  },
};

/** The same for both versions: numbers that vary, that either reads, and that neither needs whole. */
function movableFeatures({ table, baseline, candidate }: AuditContext): number[] {
  return table.features.flatMap(({ kind }, feature) => {
    const uses = [baseline, candidate].map(({ decider }) => decider.model.uses[feature]);
    const varies = (): boolean => new Set(columnOf(table.rows, feature).filter(Number.isFinite)).size > 1;
    return kind === "numeric" && uses.includes("any") && !uses.includes("integer") && varies() ? [feature] : [];
  });
}

function fixedFeatures({ space, groups }: AuditContext): number[] {
  return space.flatMap(({ name, mayRise, mayFall }, feature) =>
    (!mayRise && !mayFall) || groups.some(({ attribute }) => attribute === name) ? [feature] : [],
  );
}
