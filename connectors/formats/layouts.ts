import type { CallLayout } from "../../src/events/calls/half.js";
import type { ReferenceRows } from "../../src/profile/reference-rows.js";
import type { InputSettings } from "./settings.js";

/** Each model's own names over the common ones, with those of its reference file to fall back on. */
export function layoutsOf(
  input: InputSettings,
  referenceFileOf: (model: string) => ReferenceRows | undefined = () => undefined,
): (model: string) => CallLayout {
  const models = new Map(Object.entries(input.models));
  const names = new WeakMap<ReferenceRows, string[]>();
  return (model) => {
    const { features = input.features, outputs = input.outputs } = models.get(model) ?? {};
    const reference = referenceFileOf(model);
    if (reference !== undefined && !names.has(reference)) names.set(reference, [...reference.rows.features.keys()]);
    return { features, outputs, referenceFeatures: reference && names.get(reference) };
  };
}
