import { z } from "zod";
import { configSchema } from "../../agent/config/schema.js";
import { encodingSchema } from "../../src/models/encoding.js";
import { eventSchema } from "./event-schema.js";

/** Raised when a value that a schema accepted is no longer accepted. */
const FORMAT = 1;

function jsonSchemaOf(schema: z.ZodType, name: string, title: string): object {
  // Draft 7 is the newest that most editors know in full.
  const { $schema, ...body } = z.toJSONSchema(schema, {
    io: "input",
    target: "draft-7",
    // A column may be a bare name, which zod turns into a section before it checks it.
    override: ({ zodSchema, jsonSchema }) => {
      if (zodSchema !== encodingSchema.shape.columns.unwrap()) return;
      jsonSchema.items = {
        anyOf: [{ type: "string", minLength: 1 }, jsonSchema.items as z.core.JSONSchema.BaseSchema],
      };
    },
  });
  return { $schema, $id: `urn:plumbline:${name}:${FORMAT}`, title, ...body };
}

/** The content of each file in schemas/. */
export function jsonSchemas(): Record<string, object> {
  return {
    "config.schema.json": jsonSchemaOf(configSchema, "config", "Plumbline configuration"),
    "event.schema.json": jsonSchemaOf(eventSchema, "event", "Plumbline event"),
  };
}
