// The CPU time of a default audit of two boosted Adult models: npx tsx test/benchmarks/gate/adult-time.ts
import { auditFiles } from "../../../agent/audit-worker/audit-files.js";
import { resolveConfig } from "../../../agent/config/resolve.js";
import { readRows } from "../../../agent/read-rows.js";
import { silentLogger } from "../../../src/logger.js";
import { adultModels } from "../../support/adult.js";

const { baseline, retrained, scored } = await adultModels();
const columns = { score: "score", prediction: "prediction", label: "label", protected: ["sex", "race"] };
// The budget is wall-clock time, which a busy machine would use up.
const config = resolveConfig({ defaults: { columns, audit: { irrelevant: ["fnlwgt"], timeBudgetSeconds: 3600 } } });

const start = process.cpuUsage();
const secondsSince = (since) => (Object.values(process.cpuUsage(since)).reduce((a, b) => a + b) / 1e6).toFixed(1);
let last = start;
const onStep = ({ name }) => {
  console.log(`${secondsSince(last).padStart(6)} s  ${name}`);
  last = process.cpuUsage();
};
const [{ rows }] = (await readRows(scored, config.columns, config, silentLogger)).values();
const job = { baseline, candidate: retrained, rows, kinds: new Map(), protected: columns.protected };
const { verdict, summary } = await auditFiles({ ...job, settings: config.audit }, { onStep });
console.log(`${secondsSince(start).padStart(6)} s  in all, on ${rows.length} rows: ${verdict}. ${summary}`);
