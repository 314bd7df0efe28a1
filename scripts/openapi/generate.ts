// npm run openapi: writes schemas/openapi.json from the routes' own types and validators.
import { writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { z } from "zod";
import { VERSION } from "../../agent/version.js";
import { bodySchemas, schemaRef } from "./body-schemas.js";
import { type Operation, OPERATIONS } from "./operations.js";

const named = (name: string): object => ({ $ref: schemaRef(name) });
const json = (schema: object): object => ({ "application/json": { schema } });
const failure = (description: string): object => ({ description, content: json(named("ErrorBody")) });
const inputSchema = (schema: z.ZodType): z.core.JSONSchema.BaseSchema => ({
  ...z.toJSONSchema(schema, { io: "input", unrepresentable: "any" }),
  $schema: undefined,
});

const EVENTS = {
  required: true,
  description:
    "One message, an array of them, or JSON lines, whatever the content type, and optionally gzipped. " +
    "schemas/event.schema.json describes a plain message. Model servers' logs and CloudEvents are read too.",
  content: {
    "application/json": {
      schema: { anyOf: [{ type: "object" }, { type: "array", items: { type: "object" } }] },
      example: { id: "r-17", model: "loan", features: { age: 41, job: "clerk" }, score: 0.31 },
    },
    "application/x-ndjson": { schema: { type: "string" } },
  },
};
const NONE_ACCEPTED = {
  description: "Every event was rejected, or the body could not be read.",
  content: json({ anyOf: [named("EventsBody"), named("ErrorBody")] }),
};

function parametersOf(path: string, query: z.ZodObject = z.object({})): object[] {
  const { properties = {}, required = [] } = inputSchema(query);
  return [
    ...(path.match(/(?<={)\w+/g) ?? []).map((name) => ({
      name,
      in: "path",
      required: true,
      schema: { type: "string" },
    })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: "query",
      required: required.includes(name),
      schema,
    })),
  ];
}

function describe(
  path: string,
  { id, summary, answer, status = 200, query, body, errors = {}, isPublic }: Operation,
): object {
  const guarded = {
    400: body === "events" ? NONE_ACCEPTED : { $ref: "#/components/responses/Refused" },
    401: { $ref: "#/components/responses/NoToken" },
    403: { $ref: "#/components/responses/Forbidden" },
  };
  return {
    operationId: id,
    summary,
    security: isPublic && [],
    parameters: parametersOf(path, query),
    requestBody: body === "events" ? EVENTS : body && { required: true, content: json(inputSchema(body)) },
    responses: {
      [status]: { description: "Done.", content: answer.includes("/") ? { [answer]: {} } : json(named(answer)) },
      ...(!isPublic && guarded),
      ...Object.fromEntries(Object.entries(errors).map(([code, meaning]) => [code, failure(meaning)])),
      default: { $ref: "#/components/responses/Failed" },
    },
  };
}

const paths: Record<string, object> = {};
for (const [route, operation] of Object.entries(OPERATIONS)) {
  const [method, path] = route.split(" ");
  paths[path] = { ...paths[path], [method.toLowerCase()]: describe(path, operation) };
}

const document = {
  openapi: "3.1.0",
  info: {
    title: "Plumbline",
    version: VERSION,
    description: "Fields may be added to an answer, but are never changed or removed.",
    license: { name: "Apache-2.0", identifier: "Apache-2.0" },
  },
  servers: [{ url: "/" }],
  // The empty entry stands for an agent with no token.
  security: [{ bearer: [] }, { basic: [] }, {}],
  paths,
  components: {
    securitySchemes: {
      bearer: { type: "http", scheme: "bearer" },
      basic: { type: "http", scheme: "basic", description: "The token as the password, with any user name." },
    },
    responses: {
      Refused: failure("The query, the body or the configuration cannot be used."),
      NoToken: failure("The token is absent, or does not open this route."),
      Forbidden: failure("A write from another web site, or an unknown Host."),
      Failed: failure("Any other failure."),
    },
    schemas: bodySchemas(),
  },
};

const filepath = fileURLToPath(new URL("../../schemas/openapi.json", import.meta.url));
await writeFile(filepath, await format(JSON.stringify(document), { ...(await resolveConfig(filepath)), filepath }));
