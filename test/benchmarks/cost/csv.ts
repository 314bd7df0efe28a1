import { appendFileSync, writeFileSync } from "node:fs";
import { benchmarkEvents } from "../stream.js";

/** The roles of the columns that are not features. */
export const CSV_COLUMNS = { id: "id", time: "time", score: "score", prediction: "prediction", protected: ["sex"] };

/** Writes the stream's first `count` events, a row each. */
export function writeCsv(path: string, count: number) {
  const lines = [];
  let hasHeader = false;
  for (const line of benchmarkEvents(count)) {
    const { id, time, features, score, prediction, attributes } = JSON.parse(line);
    const cells = { id, time, ...features, score, prediction, ...attributes };
    if (!hasHeader) writeFileSync(path, `${Object.keys(cells).join()}\n`);
    hasHeader = true;
    if (lines.push(`${Object.values(cells).join()}\n`) === 10_000) appendFileSync(path, lines.splice(0).join(""));
  }
  appendFileSync(path, lines.join(""));
  return path;
}
