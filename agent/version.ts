import { createRequire } from "node:module";

export const VERSION = (createRequire(import.meta.url)("plumbline/package.json") as { version: string }).version;
