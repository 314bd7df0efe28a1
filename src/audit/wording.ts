// How an audit's figures read in a sentence.
import type { Interval } from "./paired.js";
import type { ShareComparison } from "./shares.js";

export function rounded(value: number): string {
  return String(Number(value.toPrecision(3)));
}

export function percent(share: number): string {
  return `${Math.round(share * 100) + 0}%`;
}

export function signedPercent(share: number): string {
  return `${Math.round(share * 100) > 0 ? "+" : ""}${percent(share)}`;
}

export function finePercent(share: number): string {
  return `${(share * 100).toFixed(1)}%`;
}

export function signedPoints(share: number): string {
  const tenths = Math.round(share * 1000) + 0;
  return `${tenths > 0 ? "+" : ""}${(tenths / 10).toFixed(1)}`;
}

/** A difference of shares, as in "+2.1 points (95% interval +1.0 to +3.2)". */
export function points({ estimate, low, high }: Interval): string {
  return `${signedPoints(estimate)} points (95% interval ${signedPoints(low)} to ${signedPoints(high)})`;
}

export function shareMove({ baseline, candidate, difference }: ShareComparison): string {
  return `goes from ${finePercent(baseline)} to ${finePercent(candidate)}: ${points(difference)}`;
}

export function signed(value: number): string {
  const hundredths = Math.round(value * 100) + 0;
  return `${hundredths > 0 ? "+" : ""}${(hundredths / 100).toFixed(2)}`;
}

export function withInterval({ estimate, low, high }: Interval, format: (value: number) => string): string {
  return `${format(estimate)} (95% interval ${format(low)} to ${format(high)})`;
}
