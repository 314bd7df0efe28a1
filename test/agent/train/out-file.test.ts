import { linkSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkOut, saveOut } from "../../../agent/train/out-file.js";
import { scratchFolder } from "../../support/scratch.js";

test("an input is refused as the output under any of its names, and so is what is no file", () => {
  const folder = scratchFolder();
  const [model, soft, hard] = ["model", "soft", "hard"].map((name) => join(folder, name));
  writeFileSync(model, "weights");
  symlinkSync(model, soft);
  linkSync(model, hard);
  for (const out of [model, soft, hard]) expect(() => checkOut(out, [undefined, model])).toThrow("overwrite an input");
  for (const out of [folder, "-", join(folder, "new/"), join(folder, "absent/new"), join(model, "new")])
    expect(() => checkOut(out, [])).toThrow("Cannot write");
  expect(() => checkOut(join(folder, "new"), [model])).not.toThrow();
});

test("a draft that is not confirmed leaves the earlier file, and nothing else", async () => {
  const folder = scratchFolder();
  const out = join(folder, "out");
  await saveOut(out, "first");
  const refuse = (draft: string) => Promise.reject(new Error(`not ${readFileSync(draft, "utf8")}`));
  await expect(saveOut(out, "second", refuse)).rejects.toThrow("not second");
  expect([readdirSync(folder), readFileSync(out, "utf8")]).toEqual([["out"], "first"]);
  await saveOut(out, "third");
  expect([readdirSync(folder), readFileSync(out, "utf8")]).toEqual([["out"], "third"]);
});
