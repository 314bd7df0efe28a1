const NUMBER = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const PRECISE_NUMBER = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 12 });
const LONGEST_QUOTE = 60;

/** A user's name or category in a sentence: quoted, escaped and cut to length. */
export function quote(name: string): string {
  return JSON.stringify(name.length > LONGEST_QUOTE ? `${name.slice(0, LONGEST_QUOTE)}…` : name);
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(share > 0 && share < 0.095 ? 1 : 0)}%`;
}

export function amount(value: number): string {
  return NUMBER.format(value);
}

/** "A to B", with more digits when three would not tell the two apart. */
export function fromTo(from: number, to: number): string {
  const format = amount(from) === amount(to) ? PRECISE_NUMBER : NUMBER;
  return `${format.format(from)} to ${format.format(to)}`;
}

/** "a", "a and b", "a, b and 3 more". */
export function listOf(items: readonly string[], most = 3): string {
  const shown = items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}
