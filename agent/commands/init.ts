import { existsSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError, messageOf } from "../../src/errors.js";
import { textLayer } from "../config/file-layer.js";
import type { ConfigSource } from "../config/flags.js";
import { mergeTrees } from "../config/layer.js";
import { resolveConfig } from "../config/resolve.js";
import { print, printable, withProgress } from "../output/terminal.js";
import { configText } from "../setup/config-text.js";
import { draftOf } from "../setup/draft.js";
import { surveyFile, surveyTopics } from "../setup/survey.js";

export interface InitOptions {
  readonly json?: boolean;
  /** The file to write, or "-" for standard output. */
  readonly out: string;
  readonly force?: boolean;
  /** Settings to start from, which may hold passwords. */
  readonly config?: string;
}

export async function initCommand(
  file: string | undefined,
  configure: ConfigSource,
  { json, out, force, config: base }: InitOptions,
): Promise<void> {
  const { kafka } = configure();
  const exists = new InputError(`${out} exists already. Give --force to replace it, or another name with --out.`);
  if (out !== "-" && !force && existsSync(out)) throw exists;
  if (file !== undefined && file !== "-" && resolve(file) === resolve(out)) {
    throw new InputError(`--out names ${out}, which is the file to sample. Give another name.`);
  }
  const given = configure.given();
  const survey = await withProgress(() => {
    // A pipe cannot be read again later.
    const isKept = file !== undefined && file !== "-" && statSync(file, { throwIfNoEntry: false })?.isFile();
    if (file !== undefined) return surveyFile(file, mergeTrees(isKept ? { data: file } : {}, given));
    if (kafka !== undefined) return surveyTopics(kafka, given);
    throw new InputError("There is nothing to sample. Give a file, or --brokers and --topic.");
  });
  const draft = draftOf(survey);
  const { recognised, sample } = survey;
  const source = file === "-" ? "standard input" : (file ?? kafka?.topics.join(", "));
  const origin = `${sample.rows} rows of ${source} (${recognised})`;
  const text = configText(draft, origin, out === "-" ? resolve() : dirname(resolve(out)));
  // What is written must load.
  resolveConfig({ file: textLayer(text, out) });
  try {
    if (out !== "-") writeFileSync(out, text, { flag: force ? "w" : "wx", mode: base === undefined ? 0o666 : 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") throw exists;
    throw new InputError(`Cannot write ${out}: ${messageOf(error)}. Give --out a file in a folder that exists.`);
  }

  const { features, doubts } = draft;
  if (json) {
    const kinds = features.map(({ model, name, kind }) => ({ model, name, kind }));
    const written = out === "-" ? null : out;
    const result = { format: 1, file: written, recognised, rows: sample.rows, features: kinds, doubts, config: text };
    return print(`${JSON.stringify(result)}\n`);
  }
  if (out === "-") return print(text);
  const numeric = features.filter(({ kind }) => kind === "numeric").length;
  const lines = [
    `Wrote ${out} from ${origin}: ${numeric} numeric and ${features.length - numeric} categorical features.`,
    ...(doubts.length === 0
      ? []
      : ["", "Doubts, which the file repeats:", ...doubts.map((doubt) => `  ${doubt.text}`)]),
    "",
    "Next:",
    `  plumbline check --config ${inShell(out)}`,
    `  plumbline ${file === undefined ? "run" : `replay ${inShell(file)}`} --config ${inShell(out)}`,
  ];
  await print(printable(`${lines.join("\n")}\n`));
}

function inShell(path: string): string {
  return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", String.raw`'\''`)}'`;
}
