import { expect, test } from "vitest";
import { Random } from "../../src/stats/random.js";
import { makeEvents, replayEvents } from "../support/events.js";
import { liveEngine } from "../support/live-engine.js";

const ungrouped = { referenceEvents: 4000, protected: [] };
const labelled = (count, chanceOf) =>
  makeEvents(count, 3, (event, index, random) => (event.label = Number(random.uniform() < chanceOf(event, index))));

test("concept drift raises a performance alert, and the estimate says it is blind to it", async () => {
  const { alerts, windows } = await replayEvents(
    labelled(8000, ({ score }, index) => (index < 5000 ? score : 0.5)),
    ungrouped,
  );
  expect(alerts).toMatchObject([
    { kind: "performance", summary: expect.stringMatching(/^Since window 5, accuracy fell from 7\d% to [45]\d%/) },
  ]);
  const { accuracy, estimated } = windows.at(-1).performance;
  expect(estimated).toMatchObject({ calibrated: true, blindTo: "concept drift" });
  expect(estimated.accuracyInterval[0]).toBeGreaterThan(accuracy + 0.1);
});

test("steady performance raises nothing", async () => {
  expect(
    (
      await replayEvents(
        labelled(24_000, ({ score }) => score),
        ungrouped,
      )
    ).alerts,
  ).toEqual([]);
});

test("under covariate shift the estimate follows the true accuracy of a badly calibrated model", async () => {
  const events = labelled(30_000, ({ score }) => score).map((event) => ({
    ...event,
    score: event.score ** 3,
    prediction: Number(event.score >= 0.5),
  }));
  const hardCases = events
    .slice(4000)
    .filter(({ features }) => Math.abs(features.a) < 0.4)
    .slice(0, 4000);
  const { windows } = await replayEvents([...events.slice(0, 4000), ...hardCases], { ...ungrouped, window: 4000 });
  const [before, after] = windows.map(({ performance }) => performance);
  expect(before.accuracy - after.accuracy).toBeGreaterThan(0.08);
  const [low, high] = after.estimated.accuracyInterval;
  expect([low < after.accuracy, after.accuracy < high, high - low < 0.08]).toEqual([true, true, true]);
});

test("with no labels in the reference, the first late labels set the baseline of a regression", async () => {
  const random = new Random(4);
  const events = Array.from({ length: 6000 }, (_, id) => ({
    id,
    features: { x: random.normal() },
    prediction: 100 + 10 * random.normal(),
  }));
  const labels = events.map(({ id, prediction }) => ({
    id,
    label: prediction + (id < 3000 ? 2 : 4) * random.normal(),
  }));
  const { alerts, windows } = await replayEvents([...events, ...labels]);
  expect(alerts).toMatchObject([{ kind: "performance", subjects: ["mae"] }]);
  // The mean absolute value of a normal is its standard deviation × √(2/π).
  expect(windows.map(({ performance }) => performance.mae)).toEqual(
    [2, 2, 2, 4, 4, 4].map((sd) => expect.closeTo(sd * Math.sqrt(2 / Math.PI), 0.3)),
  );
});

test.each([
  [[1, 2], 2],
  [["<=50K", ">50K"], ">50K"],
])(
  "late labels %j are not guessed at: they raise an alert until the positive one is named",
  async (names, positive) => {
    const events = makeEvents(1000, 1, (event) => (event.prediction = Number(event.score >= 0.5)));
    const stream = [...events, ...events.map(({ id, prediction }) => ({ id, label: names[prediction] }))];
    const unnamed = await replayEvents(stream);
    expect(unnamed.windows[0].performance).toMatchObject({ labelled: 0, unusableLabels: 1000, accuracy: null });
    expect(unnamed.alerts).toMatchObject([{ kind: "performance", subjects: ["label"] }]);
    expect((await replayEvents(stream, { positive })).windows[0].performance).toMatchObject({
      labelled: 1000,
      accuracy: 1,
    });
  },
);

test("a list of scores for classes 1 to 3 gives no AUC until the classes are named", async () => {
  const events = Array.from({ length: 300 }, (_, row) => {
    const label = 1 + (row % 3);
    return {
      features: { x: row % 7 },
      score: [1, 2, 3].map((name) => (name === label ? 0.8 : 0.1)),
      prediction: label,
      label,
    };
  });
  expect((await replayEvents(events)).windows[0].performance).toMatchObject({ accuracy: 1, auc: null, brier: null });
  expect((await replayEvents(events, { classes: [1, 2, 3] })).windows[0].performance).toMatchObject({
    accuracy: 1,
    auc: 1,
  });
});

test("a prediction and its label wait for each other no longer, and no more of them, than the retention says", () => {
  const { engine, send, wait, windows } = liveEngine({
    window: 100,
    referenceEvents: 100,
    retention: { predictions: 200, labelWait: "1h" },
  });
  const events = makeEvents(600, 1);
  const labelsOf = (from, to) => events.slice(from, to).map(({ id }) => ({ id, label: 1 }));
  send(events.slice(0, 400));
  engine.commit();
  send([...labelsOf(0, 300), ...labelsOf(400, 500)]);
  wait(2 * 3600_000);
  engine.commit();
  send([...labelsOf(300, 400), ...labelsOf(500, 600)]);
  send(events.slice(400));
  expect(windows().map(({ performance }) => performance.labelled)).toEqual([0, 0, 100, 0, 0, 100]);
});

test("a fall that begins with a shift is part of the shift's alert, and a later one has its own", async () => {
  const alertsWith = async (fallFrom) => {
    const events = labelled(10_000, ({ score }, index) => (index < fallFrom ? score : 0.5));
    for (const { features } of events.slice(4000)) features.idle += 1;
    return (await replayEvents(events, ungrouped)).alerts;
  };
  expect(await alertsWith(4000)).toMatchObject([
    { kind: "drift", summary: expect.stringMatching(/median of "idle" rose.*; accuracy fell/) },
  ]);
  expect((await alertsWith(7000)).map(({ kind }) => kind)).toEqual(["drift", "performance"]);
});
