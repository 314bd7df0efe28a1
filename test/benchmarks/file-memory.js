// The time and peak memory of reading one file into batches: node test/benchmarks/file-memory.js FILE, after a build.
// test/fixtures/files/generate.py writes the large files.
import { columnSettingsSchema } from "../../dist/connectors/files/columns.js";
import { readBatches } from "../../dist/connectors/files/file-source.js";

const [path] = process.argv.slice(2);
let rows = 0;
for await (const { decoded } of readBatches(path, columnSettingsSchema.parse({ id: "id", time: "at" }))) {
  for (const { length } of decoded.batches) rows += length;
}
const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
const seconds = ((userCPUTime + systemCPUTime) / 1e6).toFixed(1);
console.log(`${path}: ${rows} rows, ${seconds} CPU seconds, ${Math.round(maxRSS / 1024)} MiB at the peak`);
