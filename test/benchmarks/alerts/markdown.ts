// Everything the benchmark prints to standard output.

export const heading = (text: string) => console.log(`## ${text}\n`);
export const paragraph = (text: string) => console.log(`${text}\n`);
export const verdict = (met: boolean) => (met ? "met" : "**missed**");
export const count = (value: number) => value.toLocaleString("en");

/** The first row's keys are the header. */
export function table(rows: Record<string, string | number>[]) {
  if (rows.length === 0) return;
  const header = Object.keys(rows[0]);
  const body = rows.map((row) => header.map((key) => (typeof row[key] === "number" ? count(row[key]) : row[key])));
  paragraph([header, header.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`).join("\n"));
}

export const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

export const target = (wanted: string, measured: string, met: boolean) =>
  paragraph(`Target: ${wanted}. Measured: ${measured}: ${verdict(met)}.`);
