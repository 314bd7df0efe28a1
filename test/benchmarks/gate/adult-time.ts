// The CPU time of a default audit of two boosted Adult models, and ONNX Runtime's part in it. It runs the built code:
// npx tsx test/benchmarks/gate/adult-time.ts
import { auditFiles } from "../../../dist/agent/audit-worker/audit-files.js";
import { resolveConfig } from "../../../dist/agent/config/resolve.js";
import { readRows } from "../../../dist/agent/read-rows.js";
import { loadRuntime } from "../../../dist/connectors/onnx/runtime.js";
import { silentLogger } from "../../../dist/src/logger.js";
import { adultModels } from "../../support/adult.js";

const { baseline, retrained, scored } = await adultModels();
const columns = { score: "score", prediction: "prediction", label: "label", protected: ["sex", "race"] };
// The budget is wall-clock time, which a busy machine would use up.
const config = resolveConfig({ defaults: { columns, audit: { irrelevant: ["fnlwgt"], timeBudgetSeconds: 3600 } } });

const cpuSeconds = () => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1e6;
let inside = 0;
const { prototype } = (await loadRuntime()).InferenceSession;
const { run } = prototype;
prototype.run = async function (...feedsAndOptions) {
  const before = cpuSeconds();
  const outputs = await run.apply(this, feedsAndOptions);
  inside += cpuSeconds() - before;
  return outputs;
};

const now = () => ({ total: cpuSeconds(), inside });
function printSince(since, name) {
  const [total, runtime] = [cpuSeconds() - since.total, inside - since.inside];
  console.log(`${total.toFixed(1).padStart(6)} s, ${runtime.toFixed(1).padStart(5)} s in the runtime  ${name}`);
  return total / runtime;
}

const start = now();
const [{ rows }] = (await readRows(scored, config.columns, config, silentLogger)).values();
printSince(start, `read ${rows.length} rows`);
let last = now();
const onStep = ({ name }) => {
  printSince(last, name);
  last = now();
};
const job = { baseline, candidate: retrained, rows, kinds: new Map(), protected: columns.protected };
const { verdict, summary } = await auditFiles({ ...job, settings: config.audit }, { onStep });
const ratio = printSince(start, `in all: ${verdict}. ${summary}`);
console.log(`The audit takes ${ratio.toFixed(2)} times as long as ONNX Runtime does.`);
