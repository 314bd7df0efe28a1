import { readFile } from "node:fs/promises";
import type { Server } from "./server.js";

const PAGE_FOLDER = new URL("../../dashboards/web/", import.meta.url);
const PAGE_FILES = [
  { route: "/", file: "index.html", type: "text/html" },
  { route: "/assets/app.js", file: "assets/app.js", type: "text/javascript" },
  { route: "/assets/app.css", file: "assets/app.css", type: "text/css" },
  { route: "/assets/icon.svg", file: "assets/icon.svg", type: "image/svg+xml" },
];

export function addDashboardFiles(server: Server): void {
  for (const { route, file, type } of PAGE_FILES) {
    server.get(route, async (_request, reply) =>
      reply.type(`${type}; charset=utf-8`).send(await readFile(new URL(file, PAGE_FOLDER))),
    );
  }
}
