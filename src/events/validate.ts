// The shape of a message. Written by hand because it runs once per event and is a large part of that event's cost.
import { MissingValues, readCell } from "./cell-text.js";
import { flatten } from "./flatten.js";
import { LIMITS } from "./limits.js";
import { Refusal } from "./parse-json.js";

export type Scalar = number | string | boolean | null;
type Name = string | number | null;

interface Named {
  readonly model?: Name;
  readonly version?: Name;
  readonly id?: Name;
}

export interface PredictionMessage extends Named {
  readonly time?: string | number | null;
  readonly features: Readonly<Record<string, Scalar>>;
  readonly attributes?: Readonly<Record<string, Scalar>> | null;
  readonly score?: Scalar | readonly Scalar[] | Readonly<Record<string, Scalar>>;
  readonly prediction?: Scalar;
  readonly label?: Scalar;
}

export interface LabelMessage extends Named {
  readonly id: string | number;
  readonly label: number | string | boolean;
}

export interface UpdateMessage extends Named {
  readonly version: string | number;
  readonly uri: string;
}

export type ValidMessage = PredictionMessage | LabelMessage | UpdateMessage;

const USUAL_MISSING = new MissingValues();
const LONGEST_URI = 4096;

const invalid = (detail: string): Refusal => new Refusal("invalid", detail);
const isAbsent = (value: unknown): value is null | undefined => value === undefined || value === null;
const isScalar = (value: unknown): boolean => typeof value !== "object" || value === null;
const isObject = (value: unknown): value is Record<string, unknown> => !isScalar(value) && !Array.isArray(value);

/** Never leaves this file: flat events, which are most, then pay nothing for the flattening of others. */
const NESTED = invalid("A feature or attribute is a list or an object.");

/** Nested features and attributes come back flattened. */
export function validateMessage(message: unknown, needsOutput = true): ValidMessage | Refusal {
  if (!isObject(message)) return invalid("The message is not a JSON object. Send one object per message or line.");
  const refusal =
    checkName("model", message.model) ??
    checkName("version", message.version) ??
    checkName("id", message.id) ??
    ("features" in message
      ? checkPrediction(message, needsOutput)
      : "uri" in message
        ? checkUpdate(message)
        : checkLabel(message));
  if (refusal !== NESTED) return refusal ?? (message as unknown as ValidMessage);
  const [features, attributes] = [message.features, message.attributes].map((fields) =>
    isObject(fields) ? flatten(fields) : fields,
  );
  if (features instanceof Refusal) return features;
  return attributes instanceof Refusal
    ? attributes
    : validateMessage({ ...message, features, attributes }, needsOutput);
}

function checkName(field: string, value: unknown): Refusal | null {
  if (isAbsent(value) || typeof value === "number") return null;
  if (typeof value !== "string") return invalid(`"${field}" must be a string or a number.`);
  return value.length > LIMITS.nameLength ? tooLong(`"${field}"`) : null;
}

function tooLong(what: string): Refusal {
  return new Refusal("limit", `${what} is longer than ${LIMITS.nameLength} characters. Shorten it.`);
}

function checkPrediction(event: Record<string, unknown>, needsOutput: boolean): Refusal | null {
  if (needsOutput && isAbsent(event.score) && isAbsent(event.prediction)) {
    return invalid('The event has neither "score" nor "prediction". Add one of them.');
  }
  if (!isScalar(event.prediction)) return invalid('"prediction" must be one value. Send one event per row.');
  if (!isScalar(event.label)) return invalid('"label" must be one value. Send one event per row.');
  if (!isAbsent(event.time) && typeof event.time !== "string" && typeof event.time !== "number") return UNREADABLE_TIME;
  return (
    checkFields("features", event.features, LIMITS.features) ??
    (isAbsent(event.attributes) ? null : checkFields("attributes", event.attributes, LIMITS.attributes)) ??
    checkScore(event.score)
  );
}

export const UNREADABLE_TIME = invalid(
  '"time" is neither ISO 8601, such as 2026-03-04T10:15:00Z, nor an epoch number.',
);

function checkFields(field: string, fields: unknown, most: number): Refusal | null {
  if (!isObject(fields)) return invalid(`"${field}" must be an object of names and values, such as {"age": 41}.`);
  let count = 0;
  for (const name in fields) {
    if (++count > most) return new Refusal("limit", `"${field}" has more than ${most} entries. Send fewer.`);
    if (name.length > LIMITS.nameLength) return tooLong(`A name in "${field}"`);
    if (!isScalar(fields[name])) return NESTED;
  }
  return null;
}

function checkScore(score: unknown): Refusal | null {
  if (typeof score === "number" || isAbsent(score)) return null;
  const values = isScalar(score) ? [score] : Object.values(score);
  const isNumeric = (value: unknown): boolean =>
    typeof value === "number" || (typeof value === "string" && typeof readCell(value, USUAL_MISSING) !== "string");
  if (values.length === 0 || !values.every(isNumeric)) {
    return invalid('"score" must be a number, or a list or object of class scores. A class name goes in "prediction".');
  }
  return isScalar(score) ? null : checkFields("score", { ...score }, LIMITS.classes);
}

function checkUpdate(update: Record<string, unknown>): Refusal | null {
  if (typeof update.uri !== "string" || update.uri === "" || update.uri.length > LONGEST_URI) {
    return invalid(`"uri" must be the path of an ONNX file, of at most ${LONGEST_URI} characters.`);
  }
  return isAbsent(update.version) ? invalid('A model update needs a "version".') : null;
}

function checkLabel(label: Record<string, unknown>): Refusal | null {
  if (!("label" in label)) {
    return invalid(
      'The message has no "features" (a prediction), "label" (a late label) or "uri" (a model update). Map other JSON with input.fields.',
    );
  }
  if (isAbsent(label.id)) return invalid('A late label needs the "id" of its prediction.');
  if (isAbsent(label.label) || !isScalar(label.label)) return invalid('"label" must be a number, string or boolean.');
  return typeof label.label === "string" ? checkName("label", label.label) : null;
}
