import { z } from "zod";
import { durationSchema } from "../../src/settings/units.js";

/** What the state keeps. Past each bound the oldest go first. */
export const retentionSchema = z.strictObject({
  windows: z.int().min(1).default(3000).describe("Window reports per model."),
  rollUps: z.int().min(0).default(400).describe("Coarser reports per model, which take the place of older windows."),
  rollUpWindows: z.int().min(2).max(1000).default(96).describe("Windows that are merged into one coarser report."),
  rows: z.boolean().default(true).describe("false keeps every event's row, and any part of one, off the disk."),
  summaries: z.int().min(0).default(288).describe("Windows per model whose sketches and sampled rows are kept too."),
  alerts: z.int().min(100).default(10_000).describe("Resolved alerts, and notifications waiting to be delivered."),
  audits: z.int().min(100).default(1000).describe("Finished audits."),
  ledgers: z.int().min(1).max(100).default(4).describe("Recourse ledgers per model, one to a version."),
  deadLetters: z.int().min(0).default(1000).describe("Rejected messages."),
  ids: z.int().min(0).max(10_000_000).default(100_000).describe("Latest events among which a repeat is recognised."),
  pairWait: durationSchema.prefault("10m").describe("How long a logged request and its response wait for each other."),
  halves: z.int().min(1).default(1_000_000).describe("Requests and responses that wait; likewise ids of paired calls."),
  halvesMb: z.number().positive().default(512).describe("Room for the requests and responses that wait."),
  labelWait: durationSchema.prefault("30d").describe("How long a prediction and its label wait for each other."),
  predictions: z
    .int()
    .min(0)
    .default(2_000_000)
    .describe("Predictions kept for late labels; likewise labels that came first."),
});

export type Retention = z.output<typeof retentionSchema>;
