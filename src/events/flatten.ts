import { LIMITS } from "./limits.js";
import { Refusal } from "./parse-json.js";
import type { Scalar } from "./validate.js";

const NOTHING: ReadonlySet<string> = new Set();

export const TOO_DEEP = new Refusal("limit", `The message is nested more than ${LIMITS.nesting} deep. Flatten it.`);
const TOO_LONG = new Refusal("limit", `A field's path is longer than ${LIMITS.nameLength} characters. Shorten it.`);
const TOO_MANY = new Refusal(
  "limit",
  `The message flattens to more than ${LIMITS.features} values. List those you need in input.fields.`,
);

/** Every value under its path, as "address.city" or "history.0", but for those at or under a `skipped` path. */
export function flatten(root: unknown, skipped = NOTHING): Record<string, Scalar> | Refusal {
  const flat = Object.create(null) as Record<string, Scalar>;
  let count = 0;
  const visit = (value: unknown, name: string, depth: number): Refusal | null => {
    if (skipped.has(name)) return null;
    if (depth > LIMITS.nesting) return TOO_DEEP;
    if (name.length > LIMITS.nameLength) return TOO_LONG;
    if (typeof value !== "object" || value === null) {
      if (name in flat) return new Refusal("invalid", `Two keys make the name ${JSON.stringify(name)}. Rename one.`);
      flat[name] = value as Scalar;
      return ++count > LIMITS.features ? TOO_MANY : null;
    }
    for (const [key, member] of Object.entries(value)) {
      const refusal = visit(member, (name === "" ? key : `${name}.${key}`).toWellFormed(), depth + 1);
      if (refusal !== null) return refusal;
    }
    return null;
  };
  return visit(root, "", 0) ?? flat;
}
