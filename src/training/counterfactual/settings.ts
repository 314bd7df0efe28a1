// The configuration imports this file, so it depends on zod alone.
import { z } from "zod";

const weight = z.number().min(0).max(1000);

export const counterfactualTrainingSchema = z.strictObject({
  holdOut: z.number().min(0.05).max(0.9).default(0.25).describe("The share of labelled rows kept for the audit."),
  objective: z
    .enum(["full", "adversarial", "divergence"])
    .default("full")
    .describe("Which terms join the ordinary loss: all, the adversarial one, or the divergence with its ridge."),
  divergence: weight.default(0.5).describe("How hard counterfactuals are pushed to resemble real rows."),
  adversarial: weight.default(0.25).describe("How hard small changes are kept from flipping a decision."),
  ridge: weight.default(0.25).describe("Keeps the divergence bounded, by pulling logits towards 0."),
  burnIn: z.number().min(0).lt(1).default(0).describe("The share of epochs, at the start, of ordinary training."),
  rate: z.number().positive().max(1).default(0.001).describe("Adam's learning rate."),
  batchSize: z.int().min(1).max(10_000).optional().describe("By default a 32nd of the rows, from 32 to 1000."),
  searches: z.int().min(1).max(10_000).default(1000).describe("Counterfactuals searched for in each epoch."),
  steps: z.int().min(1).max(1000).default(30).describe("The most steps of one search."),
  confidence: z.number().min(0.5).lt(1).default(0.5).describe("The target's probability at which a search is mature."),
  energy: weight.default(5).describe("How hard a search raises its target's logit. 0 is a plain search."),
  radius: z.number().min(0).max(10).default(0.3).describe("A small change's largest size, in standard deviations."),
});

export type CounterfactualTrainingSettings = z.output<typeof counterfactualTrainingSchema>;
