import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // These compile SQLite afresh, so they have a script of their own: npm run test:install.
    exclude: process.env.npm_lifecycle_event === "test:install" ? [] : ["test/install/**"],
    // Generous, because these only catch hangs: no test asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
  },
});
