// Some settings are built into open sockets, files and state, so a reload cannot change them.
import { isDeepStrictEqual } from "node:util";
import type { Config, ModelConfig } from "../config/schema.js";

const FIXED = [
  "listen",
  "state",
  "kafka",
  "replicas",
  "input",
  "columns",
  "retention",
  "reference",
  "logLevel",
  "idleAfter",
] as const;

/** `wanted` with the fixed settings as they were at `started`, and the names of those that differed. */
export function keepFixed(started: Config, wanted: Config): { config: Config; needsRestart: string[] } {
  const ownReference = (config: Config, name: string): string | undefined =>
    config.model(name).reference === config.reference ? undefined : config.model(name).reference;
  const needsRestart = [
    ...FIXED.filter((key) => !isDeepStrictEqual(started[key], wanted[key])),
    ...[...new Set([...started.namedModels, ...wanted.namedModels])]
      .filter((name) => ownReference(started, name) !== ownReference(wanted, name))
      .map((name) => `models.${name}.reference`),
  ];
  // A model without `protected` of its own has inherited columns.protected, which must stay as it was too.
  const inherited = ({ columns }: Config): string[] | undefined =>
    columns.protected.length > 0 ? columns.protected : undefined;
  const protectedMoved = !isDeepStrictEqual(inherited(started), inherited(wanted));
  const model = (name: string): ModelConfig => {
    const own = wanted.model(name);
    const inherits = protectedMoved && isDeepStrictEqual(own.protected, inherited(wanted));
    return { ...own, reference: started.model(name).reference, ...(inherits && { protected: inherited(started) }) };
  };
  const fixed = Object.fromEntries(FIXED.map((key) => [key, started[key]]));
  return { config: { ...wanted, ...fixed, model }, needsRestart };
}
