// Loaded by every command that reads a configuration, so it must not import kafkajs.
import { z } from "zod";

const ADDRESS_FIX = 'Write each broker as HOST:PORT, such as "kafka-1:9092", with a name or an IPv4 address';

const broker = z.string({ error: ADDRESS_FIX }).refine((text) => {
  const port = Number(/^[\w.-]+:(\d+)$/.exec(text)?.[1]);
  return port >= 1 && port <= 65535;
}, ADDRESS_FIX);

const topic = z
  .string()
  .regex(/^(?!\.\.?$)[\w.-]{1,249}$/, "A topic name has 1 to 249 letters, digits, dots, dashes and underscores");

const filled = (fix: string): z.ZodString => z.string({ error: fix }).min(1, fix);
const pemFile = filled("Give the path of a PEM file").optional();

const tlsFiles = z
  .strictObject({
    ca: pemFile.describe("PEM file of the authorities to trust, in place of Node's own list."),
    cert: pemFile.describe("PEM file of the client certificate, for mutual TLS."),
    key: pemFile.describe("PEM file of that certificate's unencrypted private key."),
  })
  .refine(({ cert, key }) => !cert === !key, "Mutual TLS needs both cert and key: give both, or neither");

const sasl = z
  .strictObject({
    mechanism: z
      .enum(["plain", "scram-sha-256", "scram-sha-512"], { error: "Use plain, scram-sha-256 or scram-sha-512" })
      .describe("The SASL mechanism that the broker's listener expects."),
    username: filled("Give the SASL user name").describe("The SASL user."),
    password: filled("Give the password as text, in quotes if it is all digits")
      .optional()
      .describe("The password itself. Prefer passwordEnv or passwordFile."),
    passwordEnv: filled("Name an environment variable")
      .optional()
      .describe("The environment variable that holds the password."),
    passwordFile: filled("Give the path of a file").optional().describe("The file that holds the password."),
  })
  .refine(
    ({ password, passwordEnv, passwordFile }) => [password, passwordEnv, passwordFile].filter(Boolean).length === 1,
    "Give exactly one of password, passwordEnv and passwordFile",
  );

const TIMEOUT_FIX = "Give a whole number of milliseconds from 1000 to 1800000, such as 6000";

export const kafkaSettingsSchema = z.strictObject({
  brokers: z
    .array(broker, { error: 'List the brokers, such as ["kafka-1:9092"], or pass --brokers' })
    .min(1, "List at least one broker, as HOST:PORT")
    .describe("Brokers to start from, as HOST:PORT."),
  topics: z
    .array(topic, { error: 'List the topics to read, such as ["predictions"], or pass --topic' })
    .min(1, "List at least one topic")
    .describe("Topics to read. Events, labels and model updates may be on any of them."),
  deadLetterTopic: topic.optional().describe("An existing topic that every rejected message is written to."),
  group: filled("Give the consumer group a name")
    .default("plumbline")
    .describe("The consumer group. Give each agent its own, unless they are replicas."),
  clientId: filled("Give the client a name")
    .default("plumbline")
    .describe("The name that brokers use for this client in logs and quotas."),
  from: z
    .enum(["earliest", "latest"], { error: "Use earliest or latest" })
    .default("earliest")
    .describe("Where to start in a partition that the state has never seen."),
  tls: z
    .union([z.boolean(), tlsFiles], { error: "Use true, or the paths of PEM files under ca, cert and key" })
    .optional()
    .describe("true for TLS with a publicly trusted certificate, or the paths of PEM files."),
  sasl: sasl.optional().describe("A user name and password for the brokers."),
  sessionTimeoutMs: z
    .int({ error: TIMEOUT_FIX })
    .min(1000, TIMEOUT_FIX)
    .max(1_800_000, TIMEOUT_FIX)
    .default(6000)
    .describe("How long the group waits for a silent agent, and so how long a restart after a crash waits."),
});

export type KafkaSettings = z.infer<typeof kafkaSettingsSchema>;
