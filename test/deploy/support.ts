import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parse } from "yaml";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const shipped = (path) => `${ROOT}deploy/${path}`;
export const readShipped = (path) => readFileSync(shipped(path), "utf8");
export const COMPOSE = parse(readShipped("compose/compose.yaml"), { merge: true });
