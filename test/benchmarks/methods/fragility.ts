// SHAP fragility against known answers, and beside the paper's figures for Adult.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { assessFragility } from "../../../dist/src/audit/shap/assess.js";
import { EVERYONE } from "../../../dist/src/audit/remarks.js";
import { RowBudget } from "../../../dist/src/audit/shap/row-budget.js";
import { backgroundOf, shapOptionsOf, studyBoth } from "../../../dist/src/audit/shap/study.js";
import { percent } from "../../../dist/src/audit/wording.js";
import { excludesZero, groupGap, isFinding } from "../../../dist/src/explanations/fragility/group-gap.js";
import { median } from "../../../dist/src/explanations/fragility/instability.js";
import { fragilityOf } from "../../../dist/src/explanations/fragility/measure.js";
import { mean } from "../../../dist/src/stats/descriptive.js";
import { syntheticScores } from "../../explanations/support.js";
import { trained, withContext } from "./models.js";
import { fixed, printTable, required } from "./table.js";

const study = (context) => studyBoth(context, new RowBudget(Infinity), () => {});

export function groupTest() {
  const cases = {
    "No gap": {},
    "Proximity differs only": { farther: 0.6 },
    "Real gap": { shakier: 0.3 },
    "Reversed gap": { shakier: -0.25 },
  };
  const rows = Object.entries(cases).map(([name, plant]) => {
    const gaps = Array.from({ length: 200 }, (_, seed) => groupGap(syntheticScores(seed, plant), 300, seed + 1000));
    const rate = mean(gaps.map((gap) => Number(isFinding(gap))));
    const deltas = ["raw", "residual"].map((kind) => fixed(mean(gaps.map((gap) => gap[kind].delta.estimate))));
    const verdict = plant.shakier ? required("≥ 90%", rate >= 0.9) : required("≤ 5%", rate <= 0.05);
    return [name, ...deltas, `${fixed(100 * rate, 1)}%`, verdict];
  });
  printTable("The group test, 200 runs of 300 queries", ["Case", "Raw δ", "Residual δ", "Findings", "Required"], rows);
}

export async function adultQuality() {
  const paper = { linear: [84, 64, 89], tree: [81, 62, 76], boosted: [87, 70, 92] };
  const ours = JSON.parse(readFileSync(join(await trained(), "quality.json"), "utf8"));
  const rows = Object.entries(paper).map(([family, figures]) => {
    const near = figures.every((figure, i) => Math.abs(figure - ours[family][i]) <= [1.5, 2.5, 1.5][i]);
    const measured = ours[family].map((figure) => fixed(figure, 1)).join("/");
    return [family, measured, figures.join("/"), required("within 1.5/2.5/1.5", near)];
  });
  printTable("Adult: accuracy/F1/AUC", ["Model", "Ours", "Paper", "Required"], rows);
}

/** As in the paper, sex may be edited. */
export async function adultAudit() {
  await withContext(
    "adult",
    ["paper-linear"],
    { changeProtected: true, shap: { queries: 1000, searches: 5, background: 4 } },
    async (context) => {
      const result = await study(context);
      const { metrics } = assessFragility(context, result, EVERYONE);
      const { members } = context.groups.find(({ name }) => name === "Female");
      const covered = result.measures.baseline.flatMap((one, query) =>
        one ? [{ ...one, group: members[result.sample.all[query]] }] : [],
      );
      const gaps = ["i2", "rowShift"].map((score) => {
        const { residual, bins } = groupGap(
          covered.map((one) => ({ ...one, score: one[score] })),
          1000,
          1,
        );
        const { estimate, low, high } = residual.gap;
        const flagged = `${bins.filter(excludesZero).length} of ${bins.length} bins`;
        return `${flagged}, gap ${fixed(estimate, 3)} [${fixed(low, 3)}, ${fixed(high, 3)}], δ ${fixed(residual.delta.estimate, 3)}`;
      });
      printTable(
        "Adult, logistic regression, 1,000 queries",
        ["Figure", "Ours", "Paper", "Required"],
        [
          ["Coverage", fixed(metrics.baselineCoverage, 3), "1.0", required("≥ 0.95", metrics.baselineCoverage >= 0.95)],
          ["Median edits kept", metrics.baselineKept, 5, required("5", metrics.baselineKept === 5)],
          ["Women against men, I₂", gaps[0], "0 of 6 bins, gap 0.000 [−0.020, 0.000], δ −0.034", ""],
          ["Women against men, row shift", gaps[1], "", ""],
          ["Spill-over", fixed(metrics.baselineSpillOver, 4), "", ""],
        ],
      );
    },
  );
}

export async function backgroundError() {
  const rows = [];
  for (const family of ["boosted", "mlp"]) {
    const settings = { shap: { queries: 24, minQueries: 2 } };
    await withContext("adult", [`adult-${family}-0`], settings, async (context) => {
      const result = await study(context);
      const options = shapOptionsOf(context, backgroundOf(context, 500, 2), 2);
      const finer = await fragilityOf(result.flips.baseline, result.geometry, options);
      const errorOf = (figure) =>
        median(result.measures.baseline.map((one, query) => Math.abs(one?.[figure] / finer[query]?.[figure] - 1)));
      rows.push([family, percent(errorOf("i2")), percent(errorOf("rowShift"))]);
    });
  }
  printTable(
    "Adult: median error of the default background against 500 rows, 24 queries",
    ["Model", "I₂", "Row shift"],
    rows,
  );
}
