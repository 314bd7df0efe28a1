// What every monitor must do. Registering one in src/monitors/registry.ts is enough to have it tested.
import { describe, expect, test } from "vitest";
import { decode, encode } from "../../connectors/sqlite/codec.js";
import { evaluateWindow } from "../../src/evaluation/evaluate-window.js";
import { OUTCOME_MONITORS, WINDOW_MONITORS } from "../../src/monitors/registry.js";
import { learnProfile } from "../../src/profile/reference-profile.js";
import { WindowSummary } from "../../src/windows/window-summary.js";
import { batchOf, configOf, makeEvents } from "../support/events.js";

const config = configOf();
const ordinary = (event, _, random) => (event.label = Number(random.uniform() < event.score));
const profile = learnProfile(
  { inputs: { origin: "file", rows: batchOf(makeEvents(5000, 1, ordinary)), thinning: 1 }, scored: null },
  config,
);

function everythingWrong(event, index, random) {
  Object.assign(event.features, {
    b: random.normal(),
    amount: 3 * event.features.amount,
    job: index % 3 ? event.features.job : null,
  });
  event.score = random.uniform() * (event.attributes.sex === "F" ? 0.6 : 1);
  event.label = index % 2;
}

function evaluationOf(events) {
  const summary = new WindowSummary(profile);
  summary.add(batchOf(events));
  return evaluateWindow(summary, config.alerts, {
    model: "m",
    sequence: 0,
    place: { serial: 0, version: "", span: null },
  });
}

const windowsOf = (change, rows = 1000) => [2, 3, 4, 5, 6].map((seed) => evaluationOf(makeEvents(rows, seed, change)));
const calm = windowsOf(ordinary);
const wrong = [...windowsOf(everythingWrong), evaluationOf(makeEvents(100, 7, (event) => (event.label = "?")))];
const degenerate = [
  ...windowsOf(ordinary, 1),
  ...windowsOf((event) => Object.assign(event, { features: {}, score: "NaN", attributes: {} }), 40),
];

const MONITORS = [
  ...WINDOW_MONITORS.map((monitor) => ({ name: monitor.name, monitor, evidenceOf: (evaluation) => evaluation })),
  ...OUTCOME_MONITORS.map((monitor) => ({
    name: monitor.name,
    monitor,
    evidenceOf: ({ summary }) => ({ profile: profile.outcome, outcomes: summary.outcomes }),
  })),
];

describe.each(MONITORS)("$name", ({ monitor, evidenceOf }) => {
  function findingsOf(evaluations, carry = (state) => state) {
    let state;
    return evaluations.flatMap((evaluation) => {
      const judgement = monitor.judge(evidenceOf(evaluation), config.alerts, state);
      state = carry(judgement.state);
      return judgement.findings ?? [];
    });
  }

  test("finds nothing in ordinary windows", () => expect(findingsOf(calm)).toEqual([]));

  test("finds something when everything is wrong, and words it well even for one row or none of value", () => {
    expect(findingsOf(wrong)).not.toEqual([]);
    for (const { kind, subjects, weight, clause } of findingsOf([...wrong, ...degenerate])) {
      expect([kind, subjects.length > 0, Number.isFinite(weight)]).toEqual([monitor.kind, true, true]);
      expect(clause).not.toMatch(/NaN|undefined|Infinity|null/);
    }
  });

  test("judges alike when its state is stored between windows", () => {
    expect(findingsOf(wrong, (state) => decode(Buffer.from(encode(state))))).toEqual(findingsOf(wrong));
  });

  test("changes neither its evidence nor the state it is given", () => {
    const { state } = monitor.judge(evidenceOf(wrong[0]), config.alerts, undefined);
    const stored = () => Buffer.from(encode([state, wrong[1].summary.toState(), wrong[1].report]));
    const before = stored();
    monitor.judge(evidenceOf(wrong[1]), config.alerts, state);
    expect(stored().equals(before)).toBe(true);
  });
});
