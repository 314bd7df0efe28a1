// Fine-tunes a copy of a model by counterfactual training, and audits it against the original on held-out rows.
import { closeModels, type LoadedModels, loadOnnxModels } from "../../connectors/onnx/load-models.js";
import { readOnnxModel } from "../../connectors/onnx/onnx-file.js";
import { InputError } from "../../src/errors.js";
import { LABEL, selectRows } from "../../src/events/column-batch.js";
import { fineTune, type Tuned } from "../../src/training/counterfactual/fine-tune.js";
import type { TrainFindings } from "../../src/training/report.js";
import { auditJobOf } from "../audit.js";
import { overallProgress } from "../audit-worker/format-progress.js";
import { runAuditInWorker } from "../audit-worker/run-in-worker.js";
import { constraintsOf } from "../explain.js";
import { shortName } from "../output/report-file.js";
import { readOneModel } from "../read-rows.js";
import { refuseLiveFolders } from "./live-folders.js";
import { checkOut } from "./out-file.js";
import type { TrainJob } from "./trainer.js";

/** The paper's model that used the method for its second half had this many. */
const EPOCHS = 50;
const GENTLER = "To stay closer to the original, lower divergence, adversarial and ridge under train.counterfactual.";

export async function trainCounterfactual(job: TrainJob): Promise<TrainFindings> {
  const { config, data, out, logger, onProgress, save } = job;
  const { model: original, epochs = EPOCHS, seed, counterfactual } = config.train;
  if (original === undefined) throw new InputError("Counterfactual training starts from a model. Add --model FILE.");
  refuseLiveFolders(out, config);
  checkOut(out, (await readOnnxModel(original)).weightFiles);
  const { rows } = await readOneModel(data, config, logger);
  const labels = rows.outputs.get(LABEL);
  if (labels === undefined) throw new InputError(`${data} has no labels to train on. Name their column with --label.`);

  const own = config.model(rows.model);
  const audited = auditJobOf(config, rows, original, out);
  const options = { kinds: own.kinds, encodings: [own.audit.encoding], protected: audited.protected };
  const withModel = async <Result>(path: string, use: (loaded: LoadedModels) => Promise<Result>): Promise<Result> => {
    const loaded = await loadOnnxModels([path], rows, options);
    return use(loaded).finally(() => closeModels(loaded));
  };

  let figures: TrainFindings["figures"] = [];
  const { tuned, table } = await withModel(original, async ({ models: [model], table }) => {
    const tuned: Tuned = await fineTune({
      model,
      table,
      labels,
      rule: { positive: own.positive, threshold: own.threshold, favourable: own.audit.favourable },
      constraints: constraintsOf(own, rows),
      course: { ...counterfactual, epochs, seed },
      onProgress,
    });
    await save(tuned.file, async (draft) => {
      figures = await withModel(draft, ({ models }) => tuned.compareWith(models[0]));
    });
    return { tuned, table };
  });

  const { trained, heldOut } = tuned.split;
  const audit = await runAuditInWorker(
    {
      ...audited,
      rows: selectRows(rows, Uint32Array.from(heldOut).sort()),
      // Fewer rows might suggest other kinds, and the copy takes the original's columns.
      kinds: new Map(table.features.map(({ name, kind }) => [name, kind])),
      settings: { ...own.audit, candidateEncoding: undefined },
    },
    { onProgress: (step, fraction) => onProgress(`audit: ${step}`, overallProgress(step, fraction)) },
  );
  return {
    summary:
      `${shortName(out)} is ${shortName(original)} after counterfactual training on ${trained.length} rows. ` +
      `The figures and the audit are of ${heldOut.length} other rows. Nothing has been promoted.`,
    rows: { trained: trained.length, heldOut: heldOut.length },
    figures,
    epochs: tuned.epochs,
    warnings: tuned.warnings,
    notes: [...tuned.notes, ...(audit.verdict === "fail" || audit.verdict === "warn" ? [GENTLER] : [])],
    audit,
  };
}
