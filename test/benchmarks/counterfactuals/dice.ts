// GradSearch beside DiCE. Both get the same fitted pipeline, training rows, refused rows and immutable features, and
// both sides' answers are checked, scored on the ONNX file and priced by findCounterfactuals.
import { findCounterfactuals } from "../../../dist/src/counterfactuals/generator.js";
import { gradSearch } from "../../../dist/src/counterfactuals/grad-search.js";
import { quantile } from "../../counterfactuals/support.js";
import { atLeast, below, DEFAULTS, figure, loadCase, timed } from "./cases.js";
import { runScript } from "./python.js";

/** DiCE's slower methods take seconds a row, so they get the first of the rows and are compared on those. */
const ROWS = { random: 45, genetic: 10, kdtree: 10 };
const ADULT_FIXED = ["age", "sex", "race"];
const GERMAN_FIXED = ["age", "personal_status_sex", "foreign_worker"];
export const CASES = {
  "adult-mlp": ADULT_FIXED,
  "adult-boosting-0": ADULT_FIXED,
  "german-mlp": GERMAN_FIXED,
  "german-boosting": GERMAN_FIXED,
};

/** A generator that proposes what DiCE answered. */
function replaying(answers, { features }) {
  const rowOf = (cells) =>
    Float64Array.from(features, ({ name, levels }) => (levels ? levels.indexOf(cells[name]) : Number(cells[name])));
  return { propose: async () => answers.map((cells) => (cells === null ? [] : [rowOf(cells)])) };
}

const costsOf = (found) => found.map(([best]) => best?.cost ?? Infinity);
const countValid = (costs) => costs.filter(Number.isFinite).length;

export async function diceFigures(name) {
  const immutable = CASES[name];
  const { folder, table, problem, test } = await loadCase(name, immutable);
  const [warmUp, ...chosen] = test.filter(({ accepted }) => !accepted).slice(0, ROWS.random + 1);
  const origins = chosen.map(({ row }) => row);
  const search = (rows) => timed(() => findCounterfactuals(gradSearch(DEFAULTS.steps), problem, rows));
  await search([warmUp.row]);
  const [first, second] = [await search(origins), await search(origins)];
  const ours = costsOf(first.result);

  const rows = Object.entries(ROWS).map(([method, count]) => [
    method,
    chosen.slice(0, count).map(({ index }) => index),
  ]);
  const request = JSON.stringify({ rows: Object.fromEntries(rows), warmUp: warmUp.index, immutable });
  const runs = JSON.parse(await runScript("run_dice.py", [folder, request]));

  console.log(`GradSearch beside DiCE on ${name}`);
  let fastest = 0;
  for (const [method, { answers, seconds }] of Object.entries(runs)) {
    const { length } = answers;
    const theirs = costsOf(await findCounterfactuals(replaying(answers, table), problem, origins.slice(0, length)));
    const own = ours.slice(0, length);
    fastest = Math.max(fastest, countValid(theirs) / seconds);
    figure(`${method}, ${length} rows: valid answers per CPU second`, countValid(theirs) / seconds);
    figure("  its answers that are refused or break a constraint", answers.filter(Boolean).length - countValid(theirs));
    figure("  our validity, against its", countValid(own) / length, atLeast(countValid(theirs) / length));
    // With no valid answer it has no median to beat.
    figure("  our median cost, against its", quantile(own, 0.5), below(quantile(theirs, 0.5) || Infinity));
    figure("  rows on which it is cheaper", own.filter((cost, i) => theirs[i] < cost * (1 - 1e-6)).length);
  }
  figure("our valid answers per CPU second", countValid(ours) / first.seconds);
  figure("that over DiCE's fastest", countValid(ours) / first.seconds / fastest, atLeast(20));
  figure("the same on a second pass, with the code compiled", countValid(ours) / second.seconds / fastest);
}
