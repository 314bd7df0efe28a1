// How an audit's figures read in a sentence.

export function rounded(value: number): string {
  return String(Number(value.toPrecision(3)));
}

export function percent(share: number): string {
  return `${Math.round(share * 100) + 0}%`;
}

export function signedPercent(share: number): string {
  return `${Math.round(share * 100) > 0 ? "+" : ""}${percent(share)}`;
}
