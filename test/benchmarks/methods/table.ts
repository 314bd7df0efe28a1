/** Prints a Markdown table. */
export function printTable(title, header, rows) {
  const lines = [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log(`\n${title}\n\n${lines.join("\n")}`);
}

/** A requirement's cell. One that is missed fails the run. */
export function required(text, met) {
  if (!met) process.exitCode = 1;
  return `${text}: ${met ? "met" : "MISSED"}`;
}

export const fixed = (value, digits = 2) => (value ?? NaN).toFixed(digits);
