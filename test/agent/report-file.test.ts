import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { emptyReport } from "../../agent/output/report-file.js";
import { scratchFolder } from "../support/scratch.js";

test("a report replaces an earlier report, but never an input, and a bad path is refused at once", () => {
  const folder = scratchFolder();
  const [data, link, report, nowhere] = ["data.csv", "link", "r.html", "no/r.html"].map((name) => join(folder, name));
  for (const file of [data, report]) writeFileSync(file, "earlier");
  symlinkSync(data, link);
  expect(() => emptyReport("--html", link, [undefined, data])).toThrow("would overwrite an input");
  expect(() => emptyReport("--html", nowhere, [data])).toThrow("Give --html a file in a folder that exists");
  emptyReport("--html", report, [data]);
  expect([data, report].map((file) => readFileSync(file, "utf8"))).toEqual(["earlier", ""]);
});
