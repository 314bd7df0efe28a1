import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";

export const networkFixture = (name) => fileURLToPath(new URL(`../fixtures/networks/${name}`, import.meta.url));
/** PyTorch's own answers, recorded by test/fixtures/networks/generate.py. */
export const torch = JSON.parse(readFileSync(networkFixture("expected.json"), "utf8"));
export const values = (data, ...shape) => ({ shape, data: new Float32Array(data) });

export function expectClose(found, wanted, tolerance = 1e-4) {
  expect(found.length).toBe(wanted.length);
  const errors = Array.from(wanted, (value, i) => Math.abs(found[i] - value) / (1 + Math.abs(value)));
  expect(Math.max(...errors)).toBeLessThanOrEqual(tolerance);
}
