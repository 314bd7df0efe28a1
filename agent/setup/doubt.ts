/** Something that `plumbline init` guessed or could not tell, with the setting that settles it. */
export interface Doubt {
  readonly kind: "role" | "id" | "time" | "codes" | "sentinel" | "values" | "protected" | "input";
  readonly columns: readonly string[];
  readonly text: string;
}

/** On one line and safe in a comment, whatever the name holds. */
export function quoted(name: string | number): string {
  return JSON.stringify(name).replace(/[\p{Cc}\u2028\u2029\ufeff]/gu, "\ufffd");
}

/** "customerID" and "Customer_Id" are both "customer id". */
export function wordsOf(name: string): string {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, " ")
    .trim();
}

const MOST_NAMED = 12;

/** One doubt for all the columns that share it, so that a wide table does not bury the others. */
export function gathered(doubts: readonly Doubt[]): Doubt[] {
  const groups = new Map<string, { first: Doubt; columns: Set<string> }>();
  for (const doubt of doubts) {
    const group = groups.get(doubt.text) ?? { first: doubt, columns: new Set() };
    for (const name of doubt.columns) group.columns.add(name);
    groups.set(doubt.text, group);
  }
  return [...groups.values()].map(({ first: { kind, text }, columns }) => {
    const names = [...columns];
    const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
    const lead = names.length === 0 ? "" : `${names.slice(0, MOST_NAMED).map(quoted).join(", ")}${more}: `;
    return { kind, columns: names, text: lead + text };
  });
}
