// Makes two versions speak of the same classes in the same order, so that their labels and scores compare by index.
import { InputError } from "../errors.js";
import { plainLabel } from "./decider.js";
import { type Model, type Predictions, UNSCORED } from "./model.js";
import { networkOf, type NetworkOrReason, withClassOrder } from "./network.js";

/** @throws InputError when the declared names cannot be those of the model's classes. */
export function withClasses(model: Model, classes: readonly string[] | undefined): Model {
  if (classes === undefined) return model;
  const contradicts = (own: string, index: number): boolean => Number.isNaN(Number(own)) && own !== classes[index];
  if (classes.length !== model.classes.length || model.classes.some(contradicts)) {
    throw new InputError(
      `${model.name} has the classes ${model.classes.join(", ")}, but its encoding lists ${classes.join(", ")}. Correct classes, or leave it out.`,
    );
  }
  return { ...model, classes };
}

/** Gives every model the classes of the first that names them. The notes say where that took an assumption. */
export function alignClasses(models: readonly Model[]): { models: Model[]; notes: string[] } {
  const isUnnamed = ({ classes }: Model): boolean => classes.every((name, index) => plainLabel(name) === String(index));
  const lead = models.find((model) => !isUnnamed(model));
  const notes: string[] = [];
  const aligned = models.map((model) => {
    if (lead === undefined || model === lead || model.scale === "value") return model;
    if (model.classes.length !== lead.classes.length) return model;
    let names = model.classes;
    if (isUnnamed(model)) {
      // XGBoost and PyTorch train on codes, which LabelEncoder and pandas give out in sorted order.
      names = lead.classes.toSorted((a, b) => Number(a) - Number(b) || (a < b ? -1 : 1));
      const pairs = names.map((name, index) => `${index} as "${name}"`).join(", ");
      notes.push(
        `${model.name} only numbers its classes, so they are read in sorted order: ${pairs}. Set classes in its encoding if that is wrong.`,
      );
    }
    const places = lead.classes.map((name) => names.map(plainLabel).indexOf(plainLabel(name)));
    if (!places.includes(-1)) return reordered({ ...model, classes: lead.classes }, places);
    notes.push(
      `${lead.name} and ${model.name} name their classes differently. Check that they stand in the same order.`,
    );
    return model;
  });
  return { models: aligned, notes };
}

/** `places[k]` is where the model's own output has class k. */
function reordered(model: Model, places: readonly number[]): Model {
  if (places.every((place, index) => place === index)) return model;
  const count = places.length;
  let network: Promise<NetworkOrReason> | undefined;
  const reorder = ({ labels, scores }: Predictions): Predictions => ({
    labels: labels.map((label) => (label === UNSCORED ? UNSCORED : places.indexOf(label))),
    scores: scores.map((_, i) => scores[i - (i % count) + places[i % count]]),
  });
  const { structure } = model;
  return {
    ...model,
    network: () => (network ??= networkOf(model).then((own) => withClassOrder(own, places))),
    predict: async (rows) => reorder(await model.predict(rows)),
    structure:
      structure &&
      (async (mostTrees) => {
        const own = await structure(mostTrees);
        return own.kind === "unread" ? own : { ...own, finish: (raw) => reorder(own.finish(raw)) };
      }),
  };
}
