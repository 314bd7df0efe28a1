// Where model files may come from, and what sets off their audits. The configuration imports this file.
import { z } from "zod";
import { durationSchema } from "../../src/settings/units.js";

const text = z.string().min(1);
const interval = durationSchema.refine((ms) => ms >= 50 && ms <= 86_400_000, "Give between 50ms and 1d");
const hasVersion = (template: string): boolean => template.includes("{version}");
const TEMPLATE_FIX = "Write {version} where the version goes, and {model} where the model's name does";

/** Null unless it is an http(s) URL with no user or password, which would end up in logs and reports. */
export function plainHttpUrl(given: string): URL | null {
  const url = URL.canParse(given) ? new URL(given) : null;
  return url && /^https?:$/.test(url.protocol) && url.username === "" && url.password === "" ? url : null;
}

/** Reads a host as its origin. Plain http has to be asked for. */
export const modelHostSchema = text
  .transform((host) => plainHttpUrl(host.includes("://") ? host : `https://${host}`))
  .refine(
    (url) => url !== null && url.href === `${url.origin}/` && !url.host.includes("*"),
    "Give one host with no path or wildcard, such as models.example.com or http://10.0.0.7:9000",
  )
  .transform((url) => url?.origin ?? "");

export const modelFilesSchema = z
  .strictObject({
    maxMb: z.number().positive().default(1024).describe("The largest model, with its weight files."),
    cacheMb: z.number().positive().default(4096).describe("Room for the copies kept in the state folder."),
    timeout: interval.prefault("5m").describe("How long one model may take to download."),
    retryFor: durationSchema.prefault("15m").describe("How long a failing download is tried again."),
  })
  .refine(({ maxMb, cacheMb }) => cacheMb >= 2 * maxMb, "An audit needs two models: make cacheMb at least twice maxMb");

const folderSchema = z
  .union([text, z.strictObject({ path: text, model: text.optional() })], {
    error: "Give a folder's path, or {path: FOLDER, model: NAME}",
  })
  .transform((given): { path: string; model?: string } => (typeof given === "string" ? { path: given } : given));

const mlflowSchema = z.strictObject({
  url: text
    .refine(
      (url) => plainHttpUrl(url) !== null,
      "Give an http(s) URL. A user and password go in MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD",
    )
    .describe("The tracking server."),
  aliases: z.array(text).min(1, "Give at least one alias").default(["challenger"]).describe("The aliases to follow."),
  names: z.record(z.string(), text).default({}).describe("Registered names, where they differ from the events'."),
  every: interval.prefault("30s").describe("How often the registry is asked."),
});

export const triggersSchema = z.strictObject({
  folders: z.array(folderSchema).default([]).describe("Folders whose new model files are audited."),
  every: interval.prefault("2s").describe("How often folders and live versions are looked at."),
  settle: durationSchema.prefault("5s").describe("How long a model's files must stay unchanged before they are read."),
  mlflow: mlflowSchema.optional(),
  newVersions: z.boolean().default(true).describe("Audits a version that appears in events, once its file is found."),
  pathTemplate: text.refine(hasVersion, TEMPLATE_FIX).optional().describe("Where a version's file is."),
  urlTemplate: text.refine(hasVersion, TEMPLATE_FIX).optional().describe("The same, on one of modelHosts."),
  trafficHalfLife: z
    .int()
    .min(10)
    .default(500)
    .describe("In telling which version has the traffic, an event counts half after this many more."),
  ledgers: z.boolean().default(true).describe("Stores each live version's recourse ledger ahead of its audits."),
});

export type ModelFileSettings = z.output<typeof modelFilesSchema>;
export type WatchedFolder = z.output<typeof folderSchema>;
export type MlflowSettings = z.output<typeof mlflowSchema>;
