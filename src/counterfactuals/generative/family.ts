// What each kind of network supplies. synthesiser.ts makes a generator of it.
import { InputError } from "../../errors.js";
import type { Rows } from "../../models/rows.js";
import type { Random } from "../../stats/random.js";
import type { Epoch } from "../../training/fit.js";
import type { Column, Parts } from "./columns.js";
import type { Design, Fitted } from "./fitted.js";
import { type Layout, MOST_WIDTH } from "./layout.js";
import type { Recipe } from "./presets.js";

export interface Lesson {
  readonly columns: Column[];
  readonly hasLabel: boolean;
  readonly rows: Rows;
  readonly recipe: Recipe;
  readonly random: Random;
  /** May throw to end the training. */
  readonly onEpoch?: (epoch: Epoch) => void;
}

/** Rows are drawn this many at a time, so that the network is compiled once and more draws only add to fewer. */
export const DRAW_BATCH = 256;

/** Draws one batch. It may use what is `known` to steer, and need not keep it. */
export type BatchSampler = (random: Random, known?: Parts) => Parts[];

export interface Family<Own extends Design> {
  train(lesson: Lesson): Fitted<Own>;
  samplerOf(fitted: Fitted<Own>, options: { readonly argMax?: boolean }): BatchSampler;
}

export function checkWidth({ width }: Layout): void {
  if (width <= MOST_WIDTH) return;
  throw new InputError(
    `These columns take ${width} inputs once they are coded, and a generator has at most ${MOST_WIDTH}. ` +
      "Leave some out with --ignore, or use mcce.",
  );
}
