// The experiments of Martinez Gil et al.: a 64-64 network, 100 test rows of either class, and nothing immutable.
import { numGrad, proto, uniformDraws } from "../../../dist/src/counterfactuals/baselines.js";
import { encodedChange } from "../../../dist/src/counterfactuals/changes.js";
import { descend } from "../../../dist/src/counterfactuals/descend.js";
import { findDiverse } from "../../../dist/src/counterfactuals/diverse.js";
import { diversityOf } from "../../../dist/src/counterfactuals/diversity.js";
import { gradSearch } from "../../../dist/src/counterfactuals/grad-search.js";
import { nearest } from "../../../dist/src/counterfactuals/nearest.js";
import { awayFrom } from "../../../dist/src/counterfactuals/outcomes.js";
import { runSearches } from "../../../dist/src/counterfactuals/scheduler.js";
import { mean, sum } from "../../../dist/src/stats/descriptive.js";
import { atLeast, atMost, below, DEFAULTS, figure, loadCase, within } from "./cases.js";

const ROWS = 100;

/** NumGrad with probes that widen. Neither swaps categories, so the two differ in the widening alone. */
const wideningLoop = {
  propose: (problem, origins) =>
    runSearches(problem, origins, function* (search) {
      yield* descend(search, search.origin, { steps: DEFAULTS.steps, probes: 50, widen: true });
    }),
};

async function measure({ problem, test }, generator, count = 1, reweighting = "additive") {
  const { space, decider } = problem;
  const answers = [];
  for (const label of ["0", "1"]) {
    const origins = test.slice(0, ROWS).flatMap(({ row, accepted }) => (Number(accepted) === +label ? [row] : []));
    const leaving = { ...problem, decider: awayFrom(decider.model, {}, label) };
    const sets = await findDiverse(generator, leaving, origins, { count, reweighting });
    answers.push(...sets.flatMap(({ found }, i) => (found.length === count ? [{ origin: origins[i], found }] : [])));
  }
  const width = sum(space.map(({ kind, landmarks }) => (kind === "category" ? landmarks.length : 1)));
  const moves = answers.map(({ origin, found }) => [...encodedChange(space, origin, found[0].row).values()]);
  const diversities = answers.map(({ origin, found }) =>
    diversityOf(
      space,
      origin,
      found.map(({ row }) => row),
    ),
  );
  return {
    validity: answers.length / ROWS,
    cost: mean(answers.map(({ found }) => found[0].cost)),
    l1: mean(moves.map((move) => sum(move.map(Math.abs)))) / width,
    l0: mean(moves.map((move) => move.length)) / width,
    unshared: mean(diversities.map((diversity) => diversity?.unsharedChanges ?? NaN)),
  };
}

export async function gradSearchFigures() {
  const search = gradSearch(DEFAULTS.steps);
  console.log("GradSearch on German Credit");
  const german = await loadCase("german-mlp");
  figure("accuracy on the training rows", german.accuracy.train, atLeast(0.99));
  figure("accuracy on the test rows", german.accuracy.test, within(0.725, 0.055));
  const ours = await measure(german, search);
  figure("validity", ours.validity, atLeast(0.98));
  figure("L1 / d", ours.l1, atMost(0.035));
  figure("L0 / d", ours.l0, atMost(0.09));
  figure(
    "validity of NumGrad",
    (await measure(german, numGrad(DEFAULTS.steps))).validity,
    atMost(ours.validity - 0.15),
  );
  figure("validity of NumGrad with widening probes", (await measure(german, wideningLoop)).validity);
  figure("L1 / d of Nearest", (await measure(german, nearest)).l1, atLeast(2 * ours.l1));
  figure("L1 / d of Proto", (await measure(german, proto(DEFAULTS.steps))).l1);
  figure("L1 / d of Random, 1,000 draws", (await measure(german, uniformDraws(1000))).l1);
  for (const reweighting of ["additive", "simplex"]) {
    const pairs = await measure(german, search, 2, reweighting);
    figure(`rows with two counterfactuals, ${reweighting}`, pairs.validity);
    figure(`their 1 - IoU`, pairs.unshared, reweighting === "additive" ? atLeast(0.85) : undefined);
  }

  console.log("GradSearch on Adult, 8 features");
  const adult = await loadCase("adult-mlp");
  figure("accuracy on the test rows", adult.accuracy.test, within(0.83, 0.015));
  const [found, baseline] = [await measure(adult, search), await measure(adult, nearest)];
  figure("validity", found.validity, atLeast(0.98));
  figure("mean cost, against Nearest's", found.cost, below(baseline.cost));
}
