import { z } from "zod";
import { InputError } from "../../src/errors.js";
import { nearest, suggest } from "../../src/suggest.js";
import { isTree, type Layer, mergeTrees, type Tree, valueAt } from "./layer.js";
import { mended } from "./mend.js";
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
  if (!parsed.success) {
    const [mendedFile, mendedFlags] = [file, flags].map((layer) => layer && mended(layer, parsed.error.issues));
    if (mendedFile !== file || mendedFlags !== flags)
      return resolveConfig({ defaults, file: mendedFile, flags: mendedFlags });
    const layers = [flags, file].filter((layer) => layer !== undefined);
    throw new InputError(describeProblems(parsed.error, tree, layers));
  }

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
  const mappings = [settings.input.fields ?? []].flat();
  const columns = { ...settings.columns, mappings };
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
  const problems = error.issues.flatMap(withinUnion).flatMap((issue) => {
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map(
        (key) => `${locate([...issue.path, key])} is not a setting. ${suggestKey(key, issue.path)}`,
      );
    }
    const given = valueAt(tree, issue.path);
    const meant =
      issue.code === "invalid_value" && typeof given === "string"
        ? nearest(given, issue.values.map(String))
        : undefined;
    const hint = meant === undefined ? "" : ` Did you mean "${meant}"?`;
    return [`${locate(issue.path)}: ${fixFor(issue, given).replace(/(?<![.?])$/, ".")}${hint}`];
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

/** A mistyped key in a setting that has several forms is told as one, not as a mismatch with every form. */
function withinUnion(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const inner = issue.code === "invalid_union" ? issue.errors.flat() : [];
  const stray = inner.filter(({ code }) => code === "unrecognized_keys");
  return stray.length === 1 ? [{ ...stray[0], path: [...issue.path, ...stray[0].path] }] : [issue];
}

interface SchemaNode {
  readonly properties?: Record<string, SchemaNode>;
  readonly additionalProperties?: SchemaNode | false;
  readonly items?: SchemaNode;
  readonly anyOf?: SchemaNode[];
}

/** A key that is no slip for one beside it may belong in another section. */
function suggestKey(key: string, path: readonly PropertyKey[]): string {
  const root = z.toJSONSchema(configSchema, { io: "input", unrepresentable: "any" }) as SchemaNode;
  const section = (node: SchemaNode | undefined): SchemaNode | undefined =>
    node?.anyOf?.find(({ properties }) => properties) ?? node;
  let node: SchemaNode | undefined = root;
  for (const step of path)
    node = section(node?.properties?.[String(step)] ?? node?.items ?? (node?.additionalProperties || undefined));
  const here = Object.keys(node?.properties ?? {});
  const placesOf = ({ properties = {} }: SchemaNode, prefix: string): string[] =>
    Object.entries(properties).flatMap(([name, inner]) =>
      name === key ? [prefix + name] : placesOf(inner, `${prefix}${name}.`),
    );
  const places = placesOf(root, "").slice(0, 3);
  if (places.length === 0 || nearest(key, here) !== undefined) return suggest(key, here);
  return `Did you mean ${places.map((place) => `"${place}"${place === key ? " at the top level" : ""}`).join(" or ")}?`;
}
