// npm run schemas: writes schemas/ from the zod schemas.
import { writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { jsonSchemas } from "./json-schemas.js";

for (const [name, schema] of Object.entries(jsonSchemas())) {
  const filepath = fileURLToPath(new URL(`../../schemas/${name}`, import.meta.url));
  await writeFile(filepath, await format(JSON.stringify(schema), { ...(await resolveConfig(filepath)), filepath }));
}
