import { beforeAll, expect, test } from "vitest";
// Workers run the built code, which starts in a fraction of the time that the sources take.
import { runAuditInWorker } from "../../../dist/agent/audit-worker/run-in-worker.js";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { auditSettingsSchema } from "../../../src/audit/settings.js";
import { batchOf, readCsv } from "../../models/support.js";
import { adultModels } from "../../support/adult.js";
import { describeWith } from "../../support/outside.js";
import { recourseOf } from "./support.js";

describeWith(["python", "data"], "boosted pipelines on Adult", () => {
  let paths, records, rows;
  beforeAll(async () => {
    paths = await adultModels();
    records = readCsv(paths.scored);
    rows = batchOf(records.slice(0, 2000), { ignore: ["score", "prediction", "label"] });
  });
  const audit = (candidate) => {
    const checks = { "recourse-ledger": "off", "shap-fragility": "off" };
    const settings = auditSettingsSchema.parse({
      device: "cpu",
      rows: 60,
      flips: { rows: 1000, draws: 2 },
      attribution: { rows: 800 },
      checks,
    });
    return runAuditInWorker({
      baseline: paths.baseline,
      candidate,
      rows,
      kinds: new Map(),
      protected: ["sex"],
      settings,
    });
  };

  test("our scores are those of Python's ONNX Runtime on the file as exported", async () => {
    const loaded = await loadOnnxModels([paths.baseline], rows);
    const { labels, scores } = await loaded.models[0].predict(loaded.table.rows);
    await closeModels(loaded);
    expect(records).toHaveLength(16_281);
    expect([...labels]).toEqual(records.slice(0, 2000).map(({ prediction }) => Number(prediction)));
    labels.forEach((_, row) => expect(scores[2 * row + 1]).toBeCloseTo(Number(records[row].score), 5));
  });

  test("a retrain passes", async () => {
    const report = await audit(paths.retrained);
    expect(report.verdict).toBe("pass");
    expect(recourseOf(report).metrics).toMatchObject({ baselineNotFound: 0, candidateNotFound: 0 });
  });

  test("a model without the capital columns fails", async () => {
    const report = await audit(paths.harmful);
    expect(report.verdict).toBe("fail");
    expect(recourseOf(report).metrics.costChangeLow).toBeGreaterThan(1);
  });
});
