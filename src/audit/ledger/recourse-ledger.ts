import type { AuditContext, Check } from "../check.js";
import type { Group } from "../groups.js";
import { findingOf } from "../remarks.js";
import type { ExampleDecision } from "../report.js";
import { assessLedger } from "./assess.js";
import { type BoundLine, boundOf } from "./bound.js";
import { type Advice, buildLedger, type Ledger, type LedgerEntry } from "./ledger.js";
import { followedPsce, type ScoredEntry, scoreLedger, unknownFeatures } from "./score-ledger.js";

/** A refused row after it followed the advice, which the baseline accepts and the candidate does not. */
export interface BrokenAdvice extends ExampleDecision {
  readonly advice: Advice["changes"];
}

/** Does the candidate honour the advice, given with a safety margin, that the baseline gave to people it refused? */
export const recourseLedger: Check = {
  name: "recourse-ledger",
  needs: ["labels"],
  async run(context, onProgress) {
    const { baseline, settings } = context;
    if (!baseline.decider.model.gives.has("scores")) {
      const summary = "The baseline gives labels and no scores, so its advice can have no safety margin.";
      return { status: "skipped", summary, metrics: {} };
    }
    const { ledger, scored, notes } = await openLedger(context, onProgress);
    const finding = findingOf({ ...context, groups: groupsOf(context, ledger) }, (scope) =>
      assessLedger(context, ledger, scored, scope),
    );
    const examples = [
      ...scored.flatMap(({ entry, safeHolds }) => (safeHolds === false ? exampleOf(entry, entry.safe) : [])),
      ...scored.flatMap(({ entry, safeHolds, modestHolds }) =>
        modestHolds === false && safeHolds !== false ? exampleOf(entry, entry.modest) : [],
      ),
      ...scored.flatMap(({ entry, safeHolds, modestHolds, psceHolds }) =>
        psceHolds === false && safeHolds !== false && modestHolds !== false ? exampleOf(entry, entry.psce) : [],
      ),
    ];
    const basis = await basisOf(context, ledger, scored);
    return {
      ...finding,
      summary: [finding.summary, ...notes, basis.text].join(" "),
      metrics: {
        ...finding.metrics,
        ...basis.metrics,
        margin: ledger.margin,
        stored: Number(ledger === context.ledger),
      },
      examples: examples.slice(0, settings.examples),
    };
  },
};

/** Names the sampler, and gives the bound where there is one. */
async function basisOf(
  context: AuditContext,
  { psce, marginBecause }: Ledger,
  scored: readonly ScoredEntry[],
): Promise<BoundLine> {
  if (!psce) {
    const why = marginBecause === undefined ? "" : ` The baseline has no PSCE advice, since ${marginBecause}.`;
    return { text: `Sampler: margin.${why} Bound: not applicable to a plain margin.`, metrics: {} };
  }
  const advised = followedPsce(context, scored);
  const { text, metrics } = await boundOf(context, psce, advised);
  const found = `PSCE advice for ${advised.count} of ${scored.length} rows, over ${psce.draws}`;
  return { text: `Sampler: ${psce.sampler}, with ${found}. ${text}`, metrics };
}

function exampleOf({ features }: LedgerEntry, advice?: Advice | null): BrokenAdvice[] {
  if (!advice) return [];
  const { changes } = advice;
  // The advised cells lead, since a printed report shows only a row's first few.
  const followed = { ...changes, ...features, ...changes };
  const beforeAdvice = Object.fromEntries(Object.keys(changes).map((name) => [name, features[name]]));
  return [{ features: followed, accepted: { baseline: true, candidate: false }, advice: changes, beforeAdvice }];
}

/** The stored ledger when enough of it can be tested, and otherwise a new one. */
async function openLedger(
  context: AuditContext,
  onProgress: (fraction: number) => void,
): Promise<{ ledger: Ledger; scored: ScoredEntry[]; notes: string[] }> {
  const { ledger: stored, baseline, settings } = context;
  if (stored?.format === 1 && stored.favourable === baseline.decider.favourable) {
    const scored = await scoreLedger(context, stored);
    const given = scored.filter(({ entry }) => entry.safe && !entry.topUp);
    const tested = given.filter(({ safeHolds }) => safeHolds !== null).length;
    if (tested >= Math.max(settings.minRows, given.length / 2)) {
      const unknown = unknownFeatures(context, stored);
      const notes =
        unknown.length > 0 ? [`The ledger is older than ${unknown.join(", ")}; typical values stood in.`] : [];
      if (tested < given.length)
        notes.push(`${given.length - tested} stored answers no longer fit the baseline or the rows.`);
      return { ledger: stored, scored, notes };
    }
  }
  const ledger = await buildLedger(context, onProgress);
  const notes = stored
    ? ["Too little of the stored ledger fits this baseline and these rows, so a new one was built."]
    : [];
  return { ledger, scored: await scoreLedger(context, ledger), notes };
}

/** The groups as they were when the ledger was built, with its entries as members. */
function groupsOf(context: AuditContext, { entries }: Ledger): Group[] {
  const attributes = new Set(context.groups.map(({ attribute }) => attribute));
  const groups = new Map<string, Group>();
  entries.forEach((entry, index) => {
    for (const { attribute, group: name } of entry.groups.filter((own) => attributes.has(own.attribute))) {
      const key = JSON.stringify([attribute, name]);
      const group = groups.get(key) ?? { attribute, name, members: new Uint8Array(entries.length) };
      groups.set(key, group);
      group.members[index] = 1;
    }
  });
  const place = ({ attribute, name }: Group): number =>
    context.groups.findIndex((today) => today.attribute === attribute && today.name === name);
  return [...groups.values()].sort((a, b) => place(a) - place(b));
}
