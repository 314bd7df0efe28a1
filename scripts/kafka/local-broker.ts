import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError, messageOf } from "../../src/errors.js";
import { freePort } from "../free-port.js";
import { kafkaClassPath } from "./fetch.js";
import { formatProperties, type Listener, LOOPBACK, type Properties, singleNodeProperties } from "./properties.js";
import { requireJava } from "./tools.js";

const LAUNCHER = fileURLToPath(new URL("Broker.java", import.meta.url));
const CLUSTER_ID = "cGx1bWJsaW5lLWxvY2FsIQ";
const STARTED = "Kafka Server started";
const KEPT_LOG_CHARACTERS = 4000;
const JVM_OPTIONS = [
  "-XX:+UseSerialGC",
  "-XX:TieredStopAtLevel=1",
  "-XX:-UsePerfData",
  "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
  "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
];

export interface LocalBrokerOptions {
  readonly port: number;
  readonly heapMegabytes?: number;
  /** Listeners beside the plain one on `port`. */
  readonly listeners?: readonly Listener[];
  /** Broker settings, which override the defaults. */
  readonly properties?: Properties;
  /** More arguments for Kafka's storage formatter, such as --add-scram. */
  readonly formatArguments?: readonly string[];
}

/** A real Kafka node on loopback, with its data in a temporary folder. */
export class LocalBroker {
  private folder?: string;
  private jvm?: ChildProcessWithoutNullStreams;
  private log = "";
  /** Resolves with the end of the log when the JVM last started has gone. */
  exited: Promise<string> = Promise.resolve("");

  constructor(private readonly options: LocalBrokerOptions) {}

  get address(): string {
    return `${LOOPBACK}:${this.options.port}`;
  }

  /** Resolves once clients can connect. After {@link kill}, the node comes back with its data. */
  async start(signal?: AbortSignal): Promise<void> {
    requireJava();
    await requireFreePort(this.options.port);
    const classPath = await kafkaClassPath(signal);
    this.folder ??= await this.configure();
    const { heapMegabytes = 512, formatArguments = [] } = this.options;
    const jvm = spawn("java", [
      ...[`-Xmx${heapMegabytes}m`, `-Djava.io.tmpdir=${this.folder}`, ...JVM_OPTIONS, "-cp", classPath],
      ...[LAUNCHER, join(this.folder, "server.properties"), "--cluster-id", CLUSTER_ID, ...formatArguments],
    ]);
    this.jvm = jvm;
    this.log = "";
    this.exited = once(jvm, "close").then(() => this.log, messageOf);
    await new Promise<void>((resolve, reject) => {
      const read = (text: string): void => {
        this.log += text;
        if (this.log.includes(STARTED)) resolve();
        this.log = this.log.slice(-KEPT_LOG_CHARACTERS);
      };
      jvm.stdout.setEncoding("utf8").on("data", read);
      jvm.stderr.setEncoding("utf8").on("data", read);
      signal?.addEventListener("abort", () => jvm.kill("SIGKILL"));
      void this.exited.then((log) => reject(new Error(`Kafka stopped while starting. Its log ends:\n${log}`)));
    });
  }

  /** Ends the node as a crash would, and keeps its data. */
  async kill(): Promise<void> {
    this.jvm?.kill("SIGKILL");
    await this.exited;
  }

  /** Ends the node and deletes its data. */
  async stop(): Promise<void> {
    await this.kill();
    if (this.folder) rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
    this.folder = undefined;
  }

  private async configure(): Promise<string> {
    const { port, listeners = [], properties } = this.options;
    const folder = mkdtempSync(join(tmpdir(), "plumbline-kafka-"));
    const plain: Listener = { name: "PLAINTEXT", protocol: "PLAINTEXT", port };
    const defaults = singleNodeProperties(join(folder, "data"), [plain, ...listeners], await freePort());
    writeFileSync(join(folder, "server.properties"), formatProperties({ ...defaults, ...properties }));
    return folder;
  }
}

async function requireFreePort(port: number): Promise<void> {
  const server = createServer().listen(port, LOOPBACK);
  try {
    await once(server, "listening");
  } catch (error) {
    throw new InputError(
      `Port ${port} is not free (${messageOf(error)}). ` +
        `Stop what is using it, or choose another: npm run kafka -- --port PORT`,
    );
  }
  await new Promise((resolve) => server.close(resolve));
}
