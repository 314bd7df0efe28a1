// The three checks at their defaults on harmless retrains, all of which should pass.
import { attributionChange } from "../../../dist/src/audit/attribution/attribution-change.js";
import { buildLedger } from "../../../dist/src/audit/ledger/ledger.js";
import { recourseLedger } from "../../../dist/src/audit/ledger/recourse-ledger.js";
import { runCheck } from "../../../dist/src/audit/run-checks.js";
import { shapFragility } from "../../../dist/src/audit/shap/shap-fragility.js";
import { percent, signedPercent } from "../../../dist/src/audit/wording.js";
import { mean } from "../../../dist/src/stats/descriptive.js";
import { cpuSeconds, FAMILIES, PROTECTED, RETRAINS, withContext } from "./models.js";
import { fixed, printTable, required } from "./table.js";

const everyModel = (sets = Object.keys(PROTECTED)) => sets.flatMap((data) => FAMILIES.map((family) => [data, family]));

async function retrainsOf(data, family, versions, audit) {
  const results = [];
  for (const version of versions) {
    results.push(await withContext(data, [`${data}-${family}-0`, `${data}-${family}-${version}`], {}, audit));
  }
  const statuses = results.map(({ status }) => status);
  console.error(`${data}, ${family}: ${statuses.join(", ")}`);
  const verdict = required(
    statuses.join(", "),
    statuses.every((status) => status === "pass"),
  );
  return { verdict, figures: (name) => results.map(({ metrics }) => metrics[name]) };
}

export async function ledgerSurvival() {
  const rows = [];
  for (const [data, family] of everyModel()) {
    let ledger;
    const audit = async (context) =>
      runCheck(recourseLedger, { ...context, ledger: (ledger ??= await buildLedger(context)) });
    const { verdict, figures } = await retrainsOf(data, family, RETRAINS, audit);
    const [safe, minimal] = ["broken", "minimalBroken"].map((name) => 1 - mean(figures(name)));
    const worst = 1 - Math.max(...figures("broken"));
    const price = fixed(figures("priceOfSafety")[0], 1);
    const modest = figures("modestTested")[0] > 0 ? percent(1 - Math.max(...figures("modestBroken"))) : "none";
    rows.push([
      data,
      family,
      figures("tested")[0],
      percent(safe),
      percent(worst),
      modest,
      figures("psceTested")[0] > 0 ? percent(1 - Math.max(...figures("psceBroken"))) : "none",
      percent(minimal),
      price,
      verdict,
    ]);
  }
  const header = [
    "Data",
    "Model",
    "Answers",
    "Safe holds",
    "At worst",
    "Modest, at worst",
    "PSCE, at worst",
    "Minimal holds",
    "Cost ratio",
    "Verdicts",
  ];
  printTable("The ledger under three retrains", header, rows);
}

export async function attributionsUnderRetrains() {
  const rows = [];
  for (const [data, family] of everyModel()) {
    const { verdict, figures } = await retrainsOf(data, family, [1], (context) => runCheck(attributionChange, context));
    rows.push([
      data,
      family,
      ...["Excir", "Information"].map((name) => fixed(figures(`largest${name}Change`)[0])),
      verdict,
    ]);
  }
  printTable("The largest change in attribution under a retrain", ["Data", "Model", "ExCIR", "MCIR", "Verdict"], rows);
}

export async function fragilityUnderRetrains() {
  const rows = [];
  for (const [data, family] of everyModel(["german"])) {
    const start = cpuSeconds();
    const { verdict, figures } = await retrainsOf(data, family, [1], (context) => runCheck(shapFragility, context));
    const changes = ["distanceChange", "relativeShiftChange"].map((name) => signedPercent(figures(name)[0]));
    rows.push([family, ...changes, fixed(figures("spillOverDifference")[0]), fixed(cpuSeconds() - start, 0), verdict]);
  }
  const header = ["Model", "Distance", "Relative shift", "Spill-over", "CPU seconds", "Verdict"];
  printTable("German Credit: the change in fragility under a retrain", header, rows);
}
