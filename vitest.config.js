import { defineConfig } from "vitest/config";

/** These mock modules, or register the OpenTelemetry SDK, so each file needs a process of its own. */
const ISOLATED = ["test/{agent,connectors,dashboards,deploy,install}/**/*.test.ts"];
// These compile SQLite afresh, so they have a script of their own: npm run test:install.
const slow = process.env.npm_lifecycle_event === "test:install" ? [] : ["test/install/**"];

export default defineConfig({
  test: {
    // Generous, because these only catch hangs: no test asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 600_000,
    // One more than a small machine has cores, since the tests with a broker mostly wait.
    maxWorkers: 3,
    projects: [
      { extends: true, test: { name: "outside", include: ISOLATED, exclude: slow } },
      { extends: true, test: { name: "library", include: ["test/**/*.test.ts"], exclude: ISOLATED, isolate: false } },
    ],
  },
});
