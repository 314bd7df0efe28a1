// One default audit by the built code: node timed-audit.js BASELINE CANDIDATE ROWS PROTECTED
// Prints its time from reading the rows to the report, and the part inside ONNX Runtime's run(), in all and by step.
import { auditFiles } from "../../../dist/agent/audit-worker/audit-files.js";
import { resolveConfig } from "../../../dist/agent/config/resolve.js";
import { readRows } from "../../../dist/agent/read-rows.js";
import { loadRuntime } from "../../../dist/connectors/onnx/runtime.js";
import { silentLogger } from "../../../dist/src/logger.js";

const [baseline, candidate, scored, groups] = process.argv.slice(2);
const columns = { score: "score", prediction: "prediction", label: "label", protected: groups.split(",") };
// The budget is wall-clock time, which a busy machine would use up.
const config = resolveConfig({ defaults: { columns, audit: { device: "cpu", timeBudgetSeconds: 3600 } } });

function now() {
  const { user, system } = process.cpuUsage();
  return { seconds: performance.now() / 1000, cpuSeconds: (user + system) / 1e6 };
}
const minus = (a, b) => ({ seconds: a.seconds - b.seconds, cpuSeconds: a.cpuSeconds - b.cpuSeconds });

const inside = { seconds: 0, cpuSeconds: 0 };
const { prototype } = (await loadRuntime()).InferenceSession;
const { run } = prototype;
let [running, enteredAt] = [0, now()];
// Runs may overlap, and no moment counts twice.
prototype.run = async function (...feedsAndOptions) {
  if (running++ === 0) enteredAt = now();
  try {
    return await run.apply(this, feedsAndOptions);
  } finally {
    if (--running === 0) {
      const spent = minus(now(), enteredAt);
      inside.seconds += spent.seconds;
      inside.cpuSeconds += spent.cpuSeconds;
    }
  }
};

const mark = () => ({ total: now(), inside: { ...inside } });
const since = (before) => ({ total: minus(now(), before.total), inside: minus(inside, before.inside) });

const start = mark();
const [{ rows }] = (await readRows(scored, config.columns, config, silentLogger)).values();
const steps = { "read rows": since(start) };
let last = mark();
function onStep({ name }) {
  steps[name] = since(last);
  last = mark();
}
const job = { baseline, candidate, rows, kinds: new Map(), protected: columns.protected, settings: config.audit };
const report = await auditFiles(job, { onStep });
console.log(JSON.stringify({ ...since(start), steps, report }));
