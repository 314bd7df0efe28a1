// Loaded by every command that reads a configuration, so it must not import kafkajs.
import { z } from "zod";

const ADVERTISE_FIX = 'Give the address at which other replicas reach this one, such as "http://10.0.0.7:9464"';

export const advertiseSchema = z.url({ protocol: /^https?$/, error: ADVERTISE_FIX });

export const replicaSettingsSchema = z.strictObject({
  advertise: advertiseSchema
    .optional()
    .describe("Where other replicas reach this one. By default PLUMBLINE_ADVERTISE, or else the listening address."),
  audits: z
    .enum(["merger", "workers"])
    .default("merger")
    .describe("Where audits run: in the replica that merges, or in plumbline audit-worker processes."),
  replicationFactor: z
    .int()
    .min(1)
    .max(10)
    .optional()
    .describe("Of the group's own topics. By default 3, or the number of brokers if that is less."),
});

export type ReplicaSettings = z.output<typeof replicaSettingsSchema>;
