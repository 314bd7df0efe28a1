// The status page. Users' text goes in through textContent alone.
import type { AlertsBody, AuditsBody, ModelsBody, StatusBody } from "../../connectors/http/api.js";

const REFRESH_MS = 2000;

async function get<Body>(path: string): Promise<Body> {
  const response = await fetch(path);
  if (!response.ok) throw new Error(`${path} answered ${response.status}`);
  return (await response.json()) as Body;
}

function fillTable(
  id: string,
  header: readonly string[],
  rows: readonly (readonly string[])[],
  whenEmpty: string,
): void {
  const line = (cells: readonly string[], tag: "th" | "td"): HTMLElement => {
    const row = document.createElement("tr");
    row.classList.toggle("attention", ["firing", "fail", "inconclusive"].includes(cells[0]) && id !== "models");
    row.append(...cells.map((textContent) => Object.assign(document.createElement(tag), { textContent })));
    return row;
  };
  const lines =
    rows.length === 0 ? [line([whenEmpty], "td")] : [line(header, "th"), ...rows.map((row) => line(row, "td"))];
  document.getElementById(id)?.replaceChildren(...lines);
}

async function refresh(): Promise<string> {
  const [{ events }, { models }, { alerts }, { audits }] = await Promise.all([
    get<StatusBody>("v1/status"),
    get<ModelsBody>("v1/models"),
    get<AlertsBody>("v1/alerts?limit=20"),
    get<AuditsBody>("v1/audits?limit=20"),
  ]);
  const openFirst = alerts.toReversed().sort((a, b) => Number(a.state === "resolved") - Number(b.state === "resolved"));
  fillTable(
    "alerts",
    ["State", "Kind", "Model", "What happened"],
    openFirst.map(({ state, kind, model, summary }) => [state, kind, model, summary]),
    "None so far.",
  );
  fillTable(
    "audits",
    ["Verdict", "Model", "Version", "Summary"],
    audits
      .toReversed()
      .map(({ model, version, report }) => [report?.verdict ?? "waiting", model, version, report?.summary ?? ""]),
    "None so far. A model-update message starts one.",
  );
  fillTable(
    "models",
    ["Name", "Versions", "Windows", "Reference"],
    models.map(({ name, versions, windows, reference, warmingUp }) => [
      name,
      versions.join(", "),
      String(windows),
      reference
        ? `${reference.rows} rows (${reference.origin})`
        : `Warming up: ${warmingUp?.events} of ${warmingUp?.needed} events`,
    ]),
    "No events yet. Produce some to the topic, or POST them to /v1/events.",
  );
  return `${events.accepted.toLocaleString()} events accepted, ${events.rejected.toLocaleString()} rejected.`;
}

for (;;) {
  const status = await refresh().catch(
    () => "The agent does not answer, so what is shown may be out of date. Trying again…",
  );
  document.getElementById("status")?.replaceChildren(status);
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
}
