// `explain --method psce`: the counterfactuals, and what the report says of their safety.
import { InputError } from "../../errors.js";
import { type Row, rowAt, type Rows, stackRows } from "../../models/rows.js";
import { finiteOrNull, mean, sortedFinite } from "../../stats/descriptive.js";
import { codingOf } from "../../training/row-coding.js";
import { Deadline } from "../deadline.js";
import { findDiverse } from "../diverse.js";
import { findCounterfactuals, type Problem } from "../generator.js";
import { outcomesOf } from "../outcomes.js";
import { BOUNDARY, driftBudget } from "../psce/bounds.js";
import { faultOf } from "../../training/fault.js";
import { errorsUnder, implausibilities, nudged, robustnessRatio } from "../psce/measures.js";
import { psce } from "../psce/psce.js";
import type { Measures, PsceSummary, Safety } from "../psce/report.js";
import type { Sampler } from "../psce/sampler.js";
import { chooseSampler } from "../psce/samplers/choose.js";
import { safetyText, summaryText } from "../psce/wording.js";
import { sampleRows } from "../sample-rows.js";
import type { Answers } from "./by-counterfactuals.js";
import type { ExplainTask } from "./task.js";

export interface PsceExplainer {
  readonly search: (task: ExplainTask, problem: Problem, origins: Row[]) => Promise<Answers[]>;
  summarise(answers: readonly Answers[]): PsceSummary;
}

/** @throws InputError when the sampler does not fit the model. */
export async function psceExplainer(task: ExplainTask): Promise<PsceExplainer> {
  const { model, rule, reference, features, supplied, search } = task;
  const settings = task.settings.psce;
  const sampler = await chooseSampler({ model, reference, settings, supplied });
  const generator = psce({ steps: search.steps, settings, sampler, rule });
  const coding = codingOf({ features, rows: reference }, model.uses);
  const stacked = (rows: readonly Row[]): Rows => stackRows(rows, reference.width);
  const labelsOf = async (rows: Rows): Promise<(string | null)[]> =>
    (await outcomesOf(model, rule, rows)).map(({ label }) => label);
  const real = sampleRows(reference, settings.vaeRows, search.seed);
  const realLabels = await labelsOf(real);
  const realRowsOf = (label: string | null): Rows =>
    stacked(realLabels.flatMap((own, i) => (own === label ? [rowAt(real, i)] : [])));

  const measuresOf = async (problem: Problem, pairs: { origin: Row; row: Row }[]): Promise<Measures[]> => {
    const rows = stacked(pairs.map(({ row }) => row));
    const [from, to] = [await labelsOf(stacked(pairs.map(({ origin }) => origin))), await labelsOf(rows)];
    const distances = new Map(
      [...new Set(to)].map((label) => [label, implausibilities(coding, rows, realRowsOf(label))]),
    );
    const plain = to.map((label, i) => ({ implausibility: finiteOrNull(distances.get(label)?.[i] ?? NaN) }));
    if (!settings.metrics) return plain;

    const schooling = { epochs: settings.vaeEpochs, seed: search.seed, deadline: new Deadline() };
    const errors = new Map<string | null, number[]>();
    for (const label of new Set([...from, ...to])) {
      errors.set(label, await errorsUnder(coding, realRowsOf(label), rows, schooling));
    }
    const moved = pairs.map(({ origin }) => nudged(coding, problem.space, origin));
    const again = await findCounterfactuals(generator, { ...problem, onProgress: undefined }, moved);
    // The second run is a plain one, and says nothing of answers that other prices steered.
    const isComparable = task.settings.count === 1 && !task.settings.costsFromAttributions;
    return pairs.map(({ origin, row }, i) => ({
      ...plain[i],
      im1: finiteOrNull((errors.get(to[i])?.[i] ?? NaN) / (errors.get(from[i])?.[i] ?? NaN)),
      robustnessRatio:
        isComparable && again[i].length > 0 && moved[i].some((value, j) => value > origin[j])
          ? finiteOrNull(robustnessRatio(coding, origin, row, again[i][0].row))
          : null,
    }));
  };

  return {
    async search(_, problem, origins) {
      const sets = await findDiverse(generator, problem, origins, task.settings).catch((error: unknown): never => {
        if (!sampler.gradients) throw error;
        throw new InputError(
          `The sampler ${sampler.kind} does not fit ${model.name}: ${faultOf(error)}. Try --sampler margin.`,
        );
      });
      const pairs = sets.flatMap(({ found }, i) => found.map(({ row }) => ({ origin: origins[i], row })));
      const measures = pairs.length === 0 ? [] : await measuresOf(problem, pairs);
      let next = 0;
      const safetyOf = (row: Row): Safety | undefined => {
        const [membership, measured] = [generator.memberships.get(row), measures[next++]];
        if (membership === undefined) return undefined;
        const budget = typeof sampler.posterior === "string" ? null : driftBudget(membership.mean.low);
        const figures = { ...membership, ...measured, driftBudget: budget };
        return { ...figures, summary: safetyText(figures) };
      };
      return sets.map(({ found, factors }) => ({
        factors,
        found: found
          .map((answer) => ({ ...answer, safety: safetyOf(answer.row) }))
          .sort((a, b) => Number(b.safety?.inSet) - Number(a.safety?.inSet)),
      }));
    },
    summarise: (answers) => summaryOf(task, sampler, answers),
  };
}

function summaryOf({ settings }: ExplainTask, sampler: Sampler, answers: readonly Answers[]): PsceSummary {
  const { delta, epsilon, metrics } = settings.psce;
  const firsts = answers.flatMap(({ found }) => found.at(0)?.safety ?? []);
  const shareOf = (holds: (safety: Safety) => boolean): number | null =>
    finiteOrNull(firsts.filter(holds).length / answers.length);
  const meanOf = (name: keyof Measures): number | null =>
    finiteOrNull(mean(sortedFinite(firsts.map((safety) => safety[name] ?? NaN))));
  const { posterior } = sampler;
  const figures: Omit<PsceSummary, "summary"> = {
    sampler: sampler.kind,
    draws: sampler.description,
    search: sampler.gradients ? "gradient" : "grad-search",
    delta,
    epsilon,
    searched: answers.length,
    validity: shareOf((safety) => safety.mean.estimate > BOUNDARY),
    inSet: shareOf(({ inSet }) => inSet),
    implausibility: meanOf("implausibility"),
    ...(metrics && { im1: meanOf("im1"), robustnessRatio: meanOf("robustnessRatio") }),
    bounds:
      typeof posterior === "string"
        ? { applicable: false, reason: posterior }
        : { applicable: true, reason: posterior.covers },
  };
  return { ...figures, summary: summaryText(figures) };
}
