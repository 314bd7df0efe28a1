// The files that PSCE's samplers take from the user.
import { readFile, stat } from "node:fs/promises";
import { statedKind, type Supplied } from "../src/counterfactuals/psce/samplers/choose.js";
import { type SamplerSettings, type Sigmas, sigmasSchema } from "../src/counterfactuals/psce/settings.js";
import { InputError, messageOf } from "../src/errors.js";

export interface SamplerFiles extends Omit<Supplied, "ensemble"> {
  /** To be loaded with the model, so that they share its table. */
  readonly paths: readonly string[];
}

const MOST_MB = 32;
const SHAPE = 'Expected {"format": 1, "layers": [{"weights": [[…], …], "bias": […]}, …]}';

/** Reads only what the chosen sampler needs. @throws InputError for a file that cannot be used. */
export async function samplerFiles(
  settings?: SamplerSettings & { readonly candidateSigmas?: string },
): Promise<SamplerFiles> {
  const kind = settings && statedKind(settings);
  if (settings === undefined || kind !== "bnn") return { paths: kind === "ensemble" ? (settings?.ensemble ?? []) : [] };
  const [sigmas, candidateSigmas] = await Promise.all([settings.sigmas, settings.candidateSigmas].map(readSigmas));
  return { paths: [], sigmas, candidateSigmas };
}

async function readSigmas(path: string | undefined): Promise<Sigmas | undefined> {
  if (path === undefined) return undefined;
  let content: unknown;
  try {
    const found = await stat(path);
    if (!found.isFile() || found.size > MOST_MB * 2 ** 20) throw new Error(`it is no file of at most ${MOST_MB} MB`);
    content = JSON.parse((await readFile(path, "utf8")).replace(/^\ufeff/, ""));
  } catch (error) {
    const cause = error instanceof SyntaxError ? `it is not JSON. ${SHAPE}` : messageOf(error);
    throw new InputError(`The sigmas in ${path} cannot be read: ${cause}.`);
  }
  const { data, error } = sigmasSchema.safeParse(content);
  if (data) return data;
  const [{ path: place, message }] = error.issues;
  throw new InputError(
    `The sigmas in ${path} cannot be used. At ${place.join(".") || "the top"}: ${message}. ${SHAPE}.`,
  );
}
