// The figures of docs/explain.md, from the built code: npm run bench:counterfactuals [-- PART ...]
import { spawnSync } from "node:child_process";
import { CASES, diceFigures } from "./dice.js";
import { gradSearchFigures } from "./grad-search.js";
import { mcceFigures } from "./mcce.js";

const PARTS = {
  ...Object.fromEntries(Object.keys(CASES).map((name) => [`dice-${name}`, () => diceFigures(name)])),
  "grad-search": gradSearchFigures,
  mcce: mcceFigures,
};

const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = asked.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined)
  throw new Error(`There is no part "${unknown}". Choose from: ${Object.keys(PARTS).join(", ")}.`);

if (asked.length === 1) await PARTS[asked[0]]();
else {
  // A process for each part, so that none is timed on code that an earlier one has warmed up.
  for (const name of asked) {
    const { status } = spawnSync(process.execPath, [...process.execArgv, process.argv[1], name], { stdio: "inherit" });
    if (status !== 0) process.exitCode = 1;
  }
}
