// From the settings and the model to a sampler. Those of networks load only when the model is one.
import { InputError } from "../../../errors.js";
import type { Model } from "../../../models/model.js";
import { networkOf } from "../../../models/network.js";
import type { Rows } from "../../../models/rows.js";
import { scoredRows } from "../../../models/scored-rows.js";
import { sampleRows } from "../../sample-rows.js";
import { faultOf } from "../../../training/fault.js";
import type { Sampler } from "../sampler.js";
import type { SamplerKind, SamplerSettings, Sigmas } from "../settings.js";
import { hasProbabilities } from "../target.js";
import { ensembleSampler, marginSampler } from "./ensemble.js";
import { forestSampler } from "./forest.js";

/** The files that the settings name, once they are read. */
export interface Supplied {
  readonly ensemble?: readonly Model[];
  readonly sigmas?: Sigmas;
  readonly candidateSigmas?: Sigmas;
}

export interface SamplerSource {
  readonly model: Model;
  readonly reference: Rows;
  readonly settings: SamplerSettings;
  readonly supplied?: Supplied;
}

const MOST_ROWS = 4096;
const USUAL: readonly SamplerKind[] = ["laplace", "forest"];

/** The kind that the user chose, by name or by giving what only it takes. @throws InputError when they disagree. */
export function statedKind({
  sampler,
  ensemble,
  sigmas,
  dropout,
  dropoutBefore,
}: SamplerSettings): SamplerKind | undefined {
  if (sampler !== "auto") return sampler;
  const given = { ensemble: ensemble.length > 0, bnn: sigmas, dropout: dropout ?? dropoutBefore };
  const kinds = (["ensemble", "bnn", "dropout"] as const).filter((kind) => given[kind]);
  if (kinds.length > 1) throw new InputError(`There are settings for ${kinds.join(" and ")}. Set sampler to one.`);
  return kinds.at(0);
}

/**
 * The stated sampler, or else the first of the usual ones that fits the model, or else a plain margin that says why.
 * @throws InputError when the stated one does not fit, or the model has no probabilities to draw.
 */
export async function chooseSampler(source: SamplerSource): Promise<Sampler> {
  const { model } = source;
  const stated = statedKind(source.settings);
  if (stated !== "ensemble" && !hasProbabilities(model)) {
    throw new InputError(
      `PSCE needs class probabilities, which ${model.name} does not give. Name retrains of it as its ensemble.`,
    );
  }
  const causes: string[] = [];
  for (const kind of stated ? [stated] : USUAL) {
    const made = await samplerOf(kind, source);
    if (typeof made !== "string") return made;
    if (stated) throw new InputError(`The sampler ${kind} does not fit ${model.name}: ${made}.`);
    causes.push(`${kind}: ${made}`);
  }
  const margin = marginSampler(model);
  return { ...margin, description: `${margin.description} (${causes.join("; ")})` };
}

/** Gives a clause where this kind does not fit. */
export function samplerOf(kind: SamplerKind, source: SamplerSource): Promise<Sampler | string> {
  return fitted(kind, source).catch(faultOf);
}

async function fitted(kind: SamplerKind, source: SamplerSource): Promise<Sampler | string> {
  const { model, reference, settings, supplied: { ensemble = [], sigmas } = {} } = source;
  if (kind === "margin") return marginSampler(model);
  if (kind === "ensemble") {
    return ensemble.length > 0 ? ensembleSampler(model, ensemble) : "it needs other ONNX files. List them as ensemble";
  }
  const opened = kind === "forest" ? undefined : await networkOf(model);
  if (opened && opened.network === undefined) return opened.reason.replace(model.name, "it").replace(/\.$/, "");
  if (!opened && !model.structure) return "it is not made of trees";
  const rows = await scoredRows(model, sampleRows(reference, MOST_ROWS, 1));
  if (rows.count === 0) return "it can score none of the reference rows";
  if (!opened) return forestSampler(model, rows);
  const { network } = opened;
  if (kind === "laplace") {
    const { trainingRows = reference.count, priorPrecision } = settings;
    return (await import("./laplace.js")).laplaceSampler(network, rows, { trainingRows, priorPrecision });
  }
  if (kind === "bnn") {
    if (sigmas === undefined) return "it needs the weights' standard deviations. Name their file as sigmas";
    return (await import("./bnn.js")).bnnSampler(network, rows, sigmas);
  }
  if (settings.dropout === undefined) return "it needs the rate that the network was trained with. Set dropout";
  return (await import("./dropout.js")).dropoutSampler(network, settings.dropout, settings.dropoutBefore);
}
