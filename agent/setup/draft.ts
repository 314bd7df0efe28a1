// From a survey to the settings of a first configuration, with a comment for each that needs one.
import { LABEL } from "../../src/events/column-batch.js";
import type { FeatureKind } from "../../src/profile/schema.js";
import { mergeTrees, type Tree } from "../config/layer.js";
import { resolveConfig } from "../config/resolve.js";
import { type Doubt, gathered, wordsOf } from "./doubt.js";
import { judgeFeature } from "./judge-feature.js";
import type { Survey } from "./survey.js";

export interface Draft {
  readonly settings: Tree;
  readonly features: readonly { model: string; name: string; kind: FeatureKind; note: string }[];
  readonly doubts: readonly Doubt[];
}

const PROTECTED_NAME = /\b(?:sex|gender|race|ethnicity|religion|disability|nationality|marital|age group)\b/;

export function draftOf({ settings, sample, doubts: earlier }: Survey): Draft {
  const config = resolveConfig({ defaults: settings });
  const doubts = [...earlier];
  const ignore = new Set(config.columns.ignore);
  const judged = sample.models.flatMap(({ model, features }) =>
    [...features].flatMap(([name, column]) => {
      const { kind, isUnsure, note, doubts: own } = judgeFeature(name, column, config.columns);
      const { kinds, protected: groups } = config.model(model);
      if (kinds.has(name)) return [{ model, name, kind: kinds.get(name)!, note }];
      if (kind === null && groups?.includes(name)) return [];
      doubts.push(...own);
      if (kind === null) ignore.add(name);
      return kind === null || isUnsure ? [] : [{ model, name, kind, note }];
    }),
  );
  const features = judged.filter(({ name }) => !ignore.has(name));

  const add = (kind: Doubt["kind"], columns: string[], text: string): void => void doubts.push({ kind, columns, text });
  for (const { model, outputs, attributes, features: columns } of sample.models) {
    const names = [...columns.keys()];
    if ([...outputs.keys()].every((output) => output === LABEL)) {
      add(
        "role",
        [],
        "No column looks like a score or a prediction, so only drift and quality are watched. Set columns.score or columns.prediction.",
      );
    }
    if (
      names.length > 0 &&
      names.every((name) => /^x\d+$/.test(name)) &&
      config.input.features === undefined &&
      !("columns" in settings)
    ) {
      add(
        "input",
        [],
        "The features have no names but x0, x1 and so on. For a model server's tensor, list them in order under input.features.",
      );
    }
    if (attributes.size > 0 || config.model(model).protected !== undefined) continue;
    for (const name of names.filter((one) => PROTECTED_NAME.test(wordsOf(one)))) {
      add(
        "protected",
        [name],
        "perhaps protected. To compare groups for fairness, list their columns in columns.protected.",
      );
    }
  }

  const kindsOf = (model: string): Tree => ({
    kinds: Object.fromEntries(features.filter((one) => one.model === model).map(({ name, kind }) => [name, kind])),
  });
  const models = sample.models.map(({ model }) => model);
  const kinds =
    models.length === 1
      ? kindsOf(models[0])
      : { models: Object.fromEntries(models.map((name) => [name, kindsOf(name)])) };
  return {
    settings: mergeTrees(settings, ignore.size > 0 ? { columns: { ignore: [...ignore] } } : {}, kinds),
    features,
    doubts: gathered(doubts),
  };
}
