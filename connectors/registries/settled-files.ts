// Tells a model that has been written from one that is still being written.
import { stat } from "node:fs/promises";
import { InputError } from "../../src/errors.js";
import { locateWeights, stampOf } from "./local-source.js";
import { Incomplete } from "./model-source.js";
import { weightFilesOf, weightsNotWhole } from "./weight-files.js";

interface Look {
  readonly modelStamp: string;
  readonly weights: ReadonlyMap<string, number> | InputError;
  readonly stamp: string;
  readonly sinceMs: number;
}

const MOST_REMEMBERED = 20_000;

/** It times changes by its own clock, since a copy may keep an old date and a file server has a clock of its own. */
export class SettledFiles {
  private readonly looks = new Map<string, Look>();

  constructor(
    private readonly settleMs: () => number,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /**
   * A stamp of the model and its weights once they are whole and at rest; until then, null.
   * A model that waiting cannot mend counts as whole, so that its audit says what is wrong.
   * @throws Incomplete when the files have come to rest without being whole.
   */
  async stampOf(realModel: string): Promise<string | null> {
    const stats = await stat(realModel);
    if (!stats.isFile()) return null;
    const modelStamp = stampOf(stats);
    const last = this.looks.get(realModel);
    const weights = last?.modelStamp === modelStamp ? last.weights : await weightFilesOf(realModel).catch(asFault);
    let fault = weights instanceof InputError ? weights : undefined;
    let stamp = modelStamp;
    for (const [location, leastBytes] of weights instanceof InputError ? [] : weights) {
      const found = await locateWeights(realModel, location)
        .then((path) => stat(path))
        .catch(asFault);
      if (found instanceof InputError) fault ??= found;
      else {
        if (found.size < leastBytes) fault ??= weightsNotWhole(realModel, location);
        stamp += ` ${stampOf(found)}`;
      }
    }
    const sinceMs = last?.stamp === stamp ? last.sinceMs : this.now();
    if (!last && this.looks.size >= MOST_REMEMBERED) this.looks.clear();
    this.looks.set(realModel, { modelStamp, weights, stamp, sinceMs });
    if (this.now() - sinceMs < this.settleMs()) return null;
    if (fault instanceof Incomplete) throw fault;
    return stamp;
  }
}

function asFault(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}
