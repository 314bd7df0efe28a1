import { readFile } from "node:fs/promises";
import type { Server } from "./server.js";

const PAGE_FOLDER = new URL("../../dashboards/web/", import.meta.url);
const PAGE_FILES = [
  { route: "/", file: "index.html", type: "text/html" },
  { route: "/status.js", file: "status.js", type: "text/javascript" },
  { route: "/status.css", file: "status.css", type: "text/css" },
];

export function addDashboardFiles(server: Server): void {
  for (const { route, file, type } of PAGE_FILES) {
    server.get(route, async (_request, reply) =>
      reply.type(`${type}; charset=utf-8`).send(await readFile(new URL(file, PAGE_FOLDER))),
    );
  }
}
