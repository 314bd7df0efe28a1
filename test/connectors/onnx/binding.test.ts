import { describe, expect, test } from "vitest";
import { numberColumn } from "../../../src/events/column.js";
import { encodingSchema } from "../../../src/models/encoding.js";
import { fixtureJson } from "../../models/support.js";
import { expected, refusal, run, tables } from "./support.js";

const labelsOf = (name) => expected[name].labels.map(String);
const withColumns = (first) => tables.numbers.map((row, i) => ({ ...first(i), ...row }));
const ONE = ["xgboost-binary"];
const TWO = ["xgboost-binary", "torch-sigmoid"];

describe("columns that a model with one tensor does not take", () => {
  test("an id and a protected text column are left out, with a note", async () => {
    const records = withColumns((i) => ({ customer_id: i, sex: "FM"[i % 2] }));
    const { labels, notes, models } = await run(ONE, records, { protected: ["sex"] });
    expect(labels[0]).toEqual(labelsOf(ONE[0]));
    expect(models[0].uses).toEqual(["unused", "unused", "any", "any", "any", "any"]);
    expect(notes).toEqual([expect.stringContaining('all but "customer_id", "sex"')]);
  });

  test("a protected number is left out only when logged scores can verify it", async () => {
    const records = withColumns((i) => ({ sex: i % 2 }));
    await expect(run(TWO, records, { protected: ["sex"] })).rejects.toMatchObject(refusal(/add --ignore sex /));
    const outputs = new Map([["score", numberColumn(new Float64Array(records.length))]]);
    expect((await run(TWO, records, { protected: ["sex"], outputs })).labels).toEqual(TWO.map(labelsOf));
  });

  test.each([
    ["an id that repeats", (i) => ({ store_id: i % 3 }), /the rows have 5: "store_id", "a"/],
    ["text that it may take as codes", (i) => ({ job: "xyz"[i % 3] }), /--ignore job .*audit.encoding.columns/],
  ])("%s is not guessed at", async (_, first, message) => {
    await expect(run(ONE, withColumns(first))).rejects.toMatchObject(refusal(message));
  });

  test("an id that fills the width is pointed out", async () => {
    const { notes } = await run(
      ONE,
      tables.numbers.map(({ a, b, c }, id) => ({ id, a, b, c })),
    );
    expect(notes).toEqual([expect.stringContaining("looks like an id")]);
  });
});

describe("a declared encoding", () => {
  const ENCODED = ["xgboost-encoded", "torch-encoded"];
  const encodings = ENCODED.map((name) => expected[name].encoding);
  const changed = (index, change) => ({
    columns: encodings[1].columns.with(index, { ...encodings[1].columns[index], ...change }),
  });
  const scoresOf = async (encoding, change) =>
    (
      await run(["torch-encoded"], [{ ...tables.people[0], ...change }, ...tables.people], { encodings: [encoding] })
    ).answers[0].scores.slice(0, 2);

  test("gives the columns' order", async () => {
    const records = tables.numbers.map(({ a, b, c, d }) => ({ d, extra: 1, b, a, c }));
    expect((await run(ONE, records, { encodings: [{ columns: [..."abcd"] }] })).labels[0]).toEqual(labelsOf(ONE[0]));
  });

  test("lets versions of other families and features share a table in the user's own units", async () => {
    const { labels, table, models } = await run(ENCODED, tables.people, { encodings });
    expect(labels).toEqual(ENCODED.map(labelsOf));
    expect(table.rows.values[3]).toBe(tables.people[0].income);
    expect(table.features[6]).toMatchObject({ name: "zone", kind: "categorical" });
    expect(models.map(({ uses }) => uses[6])).toEqual(["any", "unused"]);
  });

  test("binds named inputs by name, and leaves the unlisted ones as they are", async () => {
    const { tables, models } = fixtureJson("expected.json");
    const records = tables.people.map((row) => ({ ...row, "hours-per-week": row["hours-per-week"] * 60 }));
    const columns = ["job", { feature: "hours-per-week", scale: 60 }];
    expect((await run(["../pipeline"], records, { encodings: [{ columns }] })).labels[0]).toEqual(
      models.pipeline.labels,
    );
  });

  test("fills missing cells", async () => {
    expect(await scoresOf(changed(1, { missing: 33 }), { age: null })).toEqual(
      await scoresOf(encodings[1], { age: 33 }),
    );
    expect(await scoresOf(changed(2, { missing: "pilot" }), { job: null })).toEqual(
      await scoresOf(encodings[1], { job: "pilot" }),
    );
  });

  test("leaves an unlisted category unscored and says so, unless told how to code it", async () => {
    const records = tables.people.with(0, { ...tables.people[0], job: "cook" });
    const { labels, notes } = await run(["torch-encoded"], records, { encodings: [encodings[1]] });
    expect(labels[0]).toEqual(labelsOf("torch-encoded").with(0, undefined));
    expect(notes).toEqual([expect.stringContaining('"job" in 1 of the rows')]);
    const asDropped = await scoresOf(changed(2, { dropped: ["cook"] }), { job: "cook" });
    expect(asDropped[0]).not.toBeNaN();
    expect(await scoresOf(changed(2, { unknown: 0 }), { job: "cook" })).toEqual(asDropped);
  });

  test.each([
    [changed(0, { feature: "incom" }), /Did you mean "income"/],
    [changed(2, { oneHot: ["clerk", "nurse"] }), /takes 5 columns, but its encoding gives 4/],
    [changed(2, { oneHot: ["CLERK", "NURSE", "PILOT"] }), /lists none of the categories/],
    [{ ...encodings[1], classes: ["a", "b", "c"] }, /has the classes 0, 1/],
    [{ ...encodings[1], output: "probability" }, /outside the range of a probability/],
  ])("that does not fit says why: %#", async (encoding, message) => {
    await expect(run(["torch-encoded"], tables.people, { encodings: [encoding] })).rejects.toMatchObject(
      refusal(message),
    );
  });

  test.each([
    { oneHot: ["a"], ordinal: ["a"] },
    { oneHot: ["a", "a"] },
    { min: 1 },
    { min: 2, max: 1 },
    { mean: 1, min: 0, max: 1 },
    { scale: 0 },
    { dropped: ["a"] },
    { missing: "a" },
  ])("cannot say %j", (column) => {
    expect(encodingSchema.safeParse({ columns: [{ feature: "x", ...column }] }).success).toBe(false);
  });
});

describe("versions of different families", () => {
  test("numbered classes take the other version's names, with a note", async () => {
    const { labels, notes } = await run(["xgboost-multiclass", "lightgbm-multiclass"]);
    expect(labels[0]).toEqual(expected["xgboost-multiclass"].labels.map((code) => ["high", "low", "mid"][code]));
    expect(notes).toEqual([expect.stringContaining('0 as "high"')]);
  });

  test("classes in another order are put in the baseline's", async () => {
    const encodings = [undefined, { classes: ["low", "mid", "high"] }];
    const { labels, models, answers, notes } = await run(
      ["lightgbm-multiclass", "xgboost-multiclass"],
      tables.numbers,
      { encodings },
    );
    const { labels: codes, probabilities } = expected["xgboost-multiclass"];
    expect(models[1].classes).toEqual(["high", "low", "mid"]);
    expect(labels[1]).toEqual(codes.map((code) => ["low", "mid", "high"][code]));
    expect(answers[1].scores[0]).toBeCloseTo(probabilities[0][2], 5);
    expect(notes).toEqual([]);
  });

  test("a lone unbounded output is a value beside a regression, and otherwise a logit with a note", async () => {
    expect((await run(["catboost-regression", "torch-regression"])).models[1].scale).toBe("value");
    expect((await run(["torch-regression"])).notes).toEqual([expect.stringContaining("output: value")]);
  });

  test("labels that are quantities make it a value too, and labels of two classes do not", async () => {
    const scaleWith = async (labelOf) => {
      const outputs = new Map([["label", numberColumn(Float64Array.from(tables.numbers, (_, i) => labelOf(i)))]]);
      return (await run(["torch-regression"], tables.numbers, { outputs })).models[0].scale;
    };
    expect([await scaleWith((i) => 1.5 * i), await scaleWith((i) => i % 2)]).toEqual(["value", "logit"]);
  });
});

test("a batch is not trusted on rows that are all alike", async () => {
  const { notes } = await run(["torch-mixing"], [tables.numbers[0]]);
  expect(notes).toEqual([expect.stringContaining("batch size built in")]);
});
