// Bundles the dashboard, and the script that reports embed, into dist/dashboards/web.
import { cpSync, readFileSync } from "node:fs";
import { build } from "esbuild";

const SOURCE = "dashboards/web";
const TARGET = "dist/dashboards/web";
const BUNDLED = ["preact", "uplot", "@fontsource-variable/inter"];

// A report travels alone, so each bundle carries the licences of what is in it.
const licences = BUNDLED.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);

await build({
  entryPoints: [
    { in: `${SOURCE}/app.tsx`, out: "assets/app" },
    { in: `${SOURCE}/styles/index.css`, out: "assets/app" },
    { in: `${SOURCE}/report.tsx`, out: "report" },
  ],
  outdir: TARGET,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  loader: { ".woff2": "binary" },
  footer: { js: `/*\n${licences.join("\n").replaceAll("\r", "")}*/` },
  logLevel: "warning",
});
cpSync(`${SOURCE}/index.html`, `${TARGET}/index.html`);
cpSync(`${SOURCE}/icon.svg`, `${TARGET}/assets/icon.svg`);
