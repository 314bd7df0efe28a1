// npm run test:deploy. These compile SQLite and a Collector, so CI leaves them out.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["test/deploy/slow/*.slow.ts"], testTimeout: 3_600_000, hookTimeout: 3_600_000, maxWorkers: 1 },
});
