import { expect, test } from "vitest";
import { deciderOf } from "../../src/models/decider.js";

const modelGiving = (scale, classes, labels, scores) => ({
  name: "m",
  scale,
  classes,
  predict: async () => ({ labels: Int32Array.from(labels), scores: Float64Array.from(scores) }),
});
const binary = modelGiving("probability", ["no", "yes"], [0, 0, 1], [0.9, 0.1, 0.6, 0.4, 0.2, 0.8]);
const logits = modelGiving("logit", ["0", "1"], [0, 0, 1], [0, -2, 0, -0.4, 0, 1.4]);
const regression = modelGiving("value", ["0", "1"], [1, 1, 1], [0, 0.2, 0, 0.6, 0, 30]);
const grades = modelGiving("probability", ["a", "b", "c"], [0, 1, 2], [0.5, 0.3, 0.2, 0.3, 0.4, 0.3, 0.1, 0.2, 0.7]);

test.each([
  [binary, {}, [0, 0, 1]],
  [binary, { positive: "no" }, [1, 1, 0]],
  [binary, { threshold: 0.3 }, [0, 1, 1]],
  [binary, { threshold: 0.3, favourable: "no" }, [1, 0, 0]],
  [binary, { threshold: 0.7, positive: "no" }, [1, 0, 0]],
  [logits, { threshold: 0.3 }, [0, 1, 1]],
  [logits, { positive: "true" }, [0, 0, 1]],
  [regression, { threshold: 0.5 }, [0, 1, 1]],
  [grades, {}, [0, 0, 1]],
  [grades, { favourable: "b", threshold: 0.5 }, [0, 1, 0]],
])("case %#: the rule picks the accepted rows, and the margins agree", async (model, rule, expected) => {
  const { accepted, margins } = await deciderOf(model, rule).decide({ count: 3 });
  expect([...accepted]).toEqual(expected);
  expect([...margins].map((margin) => Number(margin > 0))).toEqual(expected);
});

test("a regression needs a threshold", () => {
  expect(() => deciderOf(regression, {})).toThrow("threshold");
});
