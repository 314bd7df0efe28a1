import type { ReloadBody } from "./api.js";
import type { Server } from "./server.js";

/** The request only asks for the file to be read again: no setting can be given over HTTP. */
export function addReloadRoute(server: Server, reload: () => Promise<ReloadBody>): void {
  server.post("/v1/reload", () => reload());
}
