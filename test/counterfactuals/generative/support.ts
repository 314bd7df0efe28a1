import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Random } from "../../../src/stats/random.js";

export const storedPath = (name) => fileURLToPath(new URL(`../../fixtures/generators/v1/${name}`, import.meta.url));

/** A pilot earns about 90 and a clerk about 30, a fifth have no known debt, and the likelier label follows the job. */
export function staff(count) {
  const random = new Random(2);
  return Array.from({ length: count }, () => {
    const isPilot = random.uniform() < 0.3;
    return {
      income: (isPilot ? 90 : 30) + 5 * random.normal(),
      age: 20 + random.integer(10),
      job: isPilot ? "pilot" : "clerk",
      debt: random.uniform() < 0.2 ? null : Math.round(100 * random.uniform()) / 10,
      site: 7,
      label: Number(!isPilot),
    };
  });
}

export function writeCsv(path, records) {
  writeFileSync(path, [Object.keys(records[0]), ...records.map(Object.values)].map((cells) => cells.join()).join("\n"));
  return path;
}
