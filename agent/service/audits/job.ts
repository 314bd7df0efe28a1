// What a worker is given about the baseline, for an audit or for a ledger.
import { createHash } from "node:crypto";
import type { LedgerKey } from "../../../connectors/sqlite/ledger-table.js";
import { type ColumnBatch, LABEL } from "../../../src/events/column-batch.js";
import { protectedColumn, protectedNames } from "../../../src/outcomes/groups.js";
import type { LedgerJob } from "../../audit-worker/messages.js";
import type { Baseline } from "./baseline.js";
import type { Surroundings } from "./surroundings.js";

export const RECENT_ROWS = 4096;
/** With fewer rows of its own, the baseline is audited on every version's. */
export const ENOUGH_ROWS = 500;

/** Null when the model has no rows. */
export function jobFor(surroundings: Surroundings, model: string, baseline: Baseline): LedgerJob | null {
  const rows = rowsFor(surroundings, model, baseline.eventsVersion);
  if (rows === null) return null;
  const { kinds, positive, threshold, audit: settings, protected: names = null } = surroundings.config().model(model);
  const pinned = surroundings.engine.models.get(model)?.windows?.profile.features;
  return {
    baseline: baseline.file.path,
    baselineVersion: baseline.version,
    rows: { ...surroundings.store.labels.joined.fill(rows), version: baseline.version },
    kinds: new Map(pinned?.map(({ schema }) => [schema.name, schema.kind] as const) ?? kinds),
    protected: protectedNames({ names }, rows).filter((name) => protectedColumn(rows, name)),
    positive,
    threshold,
    settings,
  };
}

function rowsFor({ engine, store }: Surroundings, model: string, version: string): ColumnBatch | null {
  const stream = engine.models.get(model);
  const own = stream?.recentRows(RECENT_ROWS, version, store.windows.summariesOfVersion(model, version)) ?? null;
  const all = own && own.length >= ENOUGH_ROWS ? own : stream?.recentRows(RECENT_ROWS);
  if (!all || all.length <= (own?.length ?? 0)) return own;
  // Other versions' scores would be taken for the baseline's.
  return { ...all, outputs: new Map([...all.outputs].filter(([name]) => name === LABEL)) };
}

/** Advice depends on the file and on what recourse may change, but not on how it is later judged. */
export function ledgerKey({ config }: Surroundings, model: string, { version, file }: Baseline): LedgerKey {
  const { positive, threshold, protected: names, audit } = config().model(model);
  const { favourable, immutable, increaseOnly, decreaseOnly, changeProtected, costs, ranges, encoding } = audit;
  const recourse = { favourable, immutable, increaseOnly, decreaseOnly, changeProtected, costs, ranges, encoding };
  const basis = [file.digest, positive, threshold, names, recourse, { ...audit.ledger, limits: null }];
  return { model, version, basis: createHash("sha256").update(JSON.stringify(basis)).digest("hex") };
}
