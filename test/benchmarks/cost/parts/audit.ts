// A default audit beside the time that it spends in ONNX Runtime. The cheaper the model, the higher the ratio.
import { adultModels } from "../../../support/adult.js";
import { isPresent } from "../../../support/outside.js";
import type { Bench } from "../bench.js";
import { atMost, comparing, inSeconds, row } from "../figures.js";
import { streamModels } from "../models.js";
import { here, measure, sum } from "../processes.js";

/** Both sides of the ratio come from one run, so a long audit gains little from being repeated. */
const ENOUGH_SECONDS = 20;

const CASES = [
  { name: "logistic regression", models: () => streamModels("logistic"), groups: "sex" },
  { name: "boosted trees", models: () => streamModels("boosting"), groups: "sex" },
  { name: "random forest", models: () => streamModels("forest"), groups: "sex" },
  { name: "neural network", models: () => streamModels("network"), groups: "sex" },
  { name: "boosted trees on Adult", models: adultModels, groups: "sex,race", needsData: true },
];

async function auditRun({ baseline, retrained, scored }, groups: string) {
  const { output } = await measure(process.execPath, [here("timed-audit.js"), baseline, retrained, scored, groups]);
  const { total, inside, report } = JSON.parse(output);
  if (report.verdict === "inconclusive") throw new Error(`The audit did not finish: ${report.summary}`);
  return { total, inside, runtime: report.runtime };
}

export async function audit(bench: Bench) {
  const rows = [];
  for (const { name, models, groups, needsData } of CASES) {
    const work = `Default audit of ${name}, time`;
    if (needsData && !isPresent("data")) {
      rows.push(row(work, "skipped: ../shared/data is absent"));
      continue;
    }
    const runs = [];
    while (runs.length < bench.runs && sum(runs.map(({ total }) => total.seconds)) < ENOUGH_SECONDS)
      runs.push(await auditRun(await models(), groups));
    const note = runs.length < bench.runs ? `, ${runs.length} of ${bench.runs} runs` : "";
    const [ours, theirs] = [runs.map(({ total }) => total), runs.map(({ inside }) => inside)];
    const compare = comparing({ ours, theirs, name: `in ${runs[0].runtime}${note}` });
    rows.push(compare(work, (run) => run.seconds, inSeconds, atMost(1.5)));
    rows.push(compare("… CPU time", (run) => run.cpuSeconds, inSeconds, atMost(1.5)));
  }
  return rows;
}
