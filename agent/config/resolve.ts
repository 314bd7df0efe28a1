import { z } from "zod";
import { InputError } from "../../src/errors.js";
import { suggest } from "../../src/suggest.js";
import { isTree, type Layer, mergeTrees, type Tree, valueAt } from "./layer.js";
import { type Config, configSchema, modelConfigSchema } from "./schema.js";

const MOST_PROBLEMS = 10;

/** Checks the settings and fills in defaults. `flags` win over `file`, also over its settings for single models. */
export function resolveConfig({
  defaults = {},
  file,
  flags,
}: {
  defaults?: Tree;
  file?: Layer;
  flags?: Layer;
}): Config {
  const [fromFile, fromFlags] = [file?.values ?? {}, flags?.values ?? {}];
  const tree = mergeTrees(defaults, fromFile, fromFlags);
  const parsed = configSchema.safeParse(tree);
  if (!parsed.success)
    throw new InputError(
      describeProblems(
        parsed.error,
        tree,
        [flags, file].filter((layer) => layer !== undefined),
      ),
    );

  const modelKeys = (settings: Tree): Tree =>
    Object.fromEntries(Object.entries(settings).filter(([key]) => key in modelConfigSchema.shape));
  const { protected: protectedColumns } = parsed.data.columns;
  const modelFrom = (own: unknown): z.output<typeof modelConfigSchema> => {
    const flagged = valueAt(fromFlags, ["columns", "protected"]);
    const inherited = mergeTrees(
      { protected: protectedColumns.length > 0 ? protectedColumns : undefined },
      modelKeys(tree),
    );
    return modelConfigSchema.parse(
      mergeTrees(inherited, isTree(own) ? own : {}, modelKeys(fromFlags), { protected: flagged }),
    );
  };
  const shared = modelFrom({});
  const { models, ...settings } = parsed.data;
  const named = new Map(Object.keys(models).map((name) => [name, modelFrom(valueAt(tree, ["models", name]))]));
  const columns = { ...settings.columns, recordsAreMapped: valueAt(tree, ["input", "fields"]) !== undefined };
  return {
    ...settings,
    ...shared,
    columns,
    namedModels: [...named.keys()],
    model: (name) => named.get(name) ?? shared,
  };
}

function describeProblems(error: z.ZodError, tree: Tree, layers: readonly Layer[]): string {
  const locate = (path: readonly PropertyKey[]): string => {
    for (let depth = path.length; depth > 0; depth--) {
      const layer = layers.find(({ values }) => valueAt(values, path.slice(0, depth)) !== undefined);
      if (layer !== undefined) return layer.locate(path);
    }
    return path.join(".");
  };
  const problems = error.issues.flatMap((issue) => {
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map(
        (key) => `${locate([...issue.path, key])} is not a setting. ${suggest(key, keysAt(issue.path))}`,
      );
    }
    return [`${locate(issue.path)}: ${fixFor(issue, valueAt(tree, issue.path)).replace(/\.?$/, ".")}`];
  });
  return problems.slice(0, MOST_PROBLEMS).join("\n");
}

const WANTED: Readonly<Record<string, string>> = {
  array: "a list, such as [a, b]",
  boolean: "true or false",
  int: "a whole number",
  number: "a number",
  object: "a section of settings, indented beneath it",
  record: "a section of names and values, indented beneath it",
  string: "text, in quotes if it looks like a number",
};

/** Our own messages already give the fix; zod's stock ones are reworded to. */
function fixFor(issue: z.core.$ZodIssue, given: unknown): string {
  if (!/^(Invalid|Too)\b/.test(issue.message)) return issue.message;
  if (issue.code === "invalid_type")
    return `${given === undefined ? "It is required. " : ""}Give ${WANTED[issue.expected] ?? issue.expected}`;
  if (issue.code === "invalid_value") return `Use one of: ${issue.values.join(", ")}`;
  if (issue.code === "too_small" && issue.origin === "string") return "It may not be empty";
  if (issue.code === "too_small" && issue.origin === "number")
    return `Give ${issue.inclusive ? "at least" : "more than"} ${issue.minimum}`;
  if (issue.code === "too_big" && issue.origin === "number")
    return `Give ${issue.inclusive ? "at most" : "less than"} ${issue.maximum}`;
  return issue.message;
}

function keysAt(path: readonly PropertyKey[]): string[] {
  type Node = { properties?: Record<string, Node>; additionalProperties?: Node | false; items?: Node; anyOf?: Node[] };
  const section = (node: Node | undefined): Node | undefined =>
    node?.anyOf?.find(({ properties }) => properties) ?? node;
  let node = z.toJSONSchema(configSchema, { io: "input", unrepresentable: "any" }) as Node | undefined;
  for (const key of path)
    node = section(node?.properties?.[String(key)] ?? node?.items ?? (node?.additionalProperties || undefined));
  return Object.keys(node?.properties ?? {});
}
