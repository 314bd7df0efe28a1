// A report is the dashboard's script and styles with its data, in one file that may load nothing.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { ReportContent, ReportData } from "../../connectors/dashboard/report-data.js";

const BUNDLES = new URL("../../dashboards/web/", import.meta.url);

function sourceOf(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

export function formatHtml(title: string, content: ReportContent): string {
  const [script, styles, icon] = ["report.js", "assets/app.css", "assets/icon.svg"].map((file) =>
    readFileSync(new URL(file, BUNDLES), "utf8"),
  );
  const policy = `default-src 'none'; script-src ${sourceOf(script)}; style-src ${sourceOf(styles)}; img-src data:; base-uri 'none'; form-action 'none'`;
  // The user's text is in the data alone, where without "<" it cannot end its element.
  const data = JSON.stringify({ format: 1, title, ...content } satisfies ReportData).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Plumbline report</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(icon)}">
<style>${styles}</style>
<script type="application/json" id="report-data">${data}</script>
<script type="module">${script}</script>
</head>
<body><noscript>This report needs JavaScript. Open it in a browser, outside any viewer that blocks scripts.</noscript></body>
</html>
`;
}
