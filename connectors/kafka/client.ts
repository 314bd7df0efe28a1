import { connect, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import kafkajs, { type ISocketFactoryArgs, type Kafka, type LogEntry } from "kafkajs";
import { messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import { saslOptions, tlsOptions } from "./credentials.js";
import { stopIdleTimer } from "./idle-timer.js";
import type { KafkaSettings } from "./settings.js";
import { within } from "./waiting.js";

const CONNECT_TIMEOUT_MS = 5000;
const REQUEST_TIMEOUT_MS = 15_000;
const CLOSE_GRACE_MS = 2000;
const KEEP_ALIVE_MS = 60_000;

stopIdleTimer();

/** A kafkajs client that can always be closed. It is used until something fails, and then replaced. */
export class KafkaClient {
  readonly kafka: Kafka;
  private readonly sockets = new Set<Socket>();
  private closed = false;

  /** Reads the certificate and password files anew, so a replacement picks up rotated ones. */
  constructor(settings: KafkaSettings, logger: Logger) {
    this.kafka = new kafkajs.Kafka({
      brokers: settings.brokers,
      clientId: settings.clientId,
      ssl: tlsOptions(settings),
      sasl: saslOptions(settings),
      connectionTimeout: CONNECT_TIMEOUT_MS,
      requestTimeout: REQUEST_TIMEOUT_MS,
      // Enough to try every broker and ride out an election. Longer waits are the caller's, where they can be cancelled.
      retry: { retries: 3 + settings.brokers.length, initialRetryTime: 50, maxRetryTime: 300 },
      socketFactory: (target) => this.open(target),
      logLevel: kafkajs.logLevel.INFO,
      logCreator: () => (entry) => forward(entry, logger),
    });
  }

  /** Gives `goodbye` a moment, then cuts the sockets: kafkajs alone would wait on a broker that does not answer. */
  async close(goodbye: Promise<unknown>): Promise<void> {
    await within(CLOSE_GRACE_MS, goodbye).catch(() => {});
    this.closed = true;
    for (const socket of this.sockets) socket.destroy(new Error("the client was closed"));
  }

  private open({ host, port, ssl, onConnect }: ISocketFactoryArgs): Socket {
    if (this.closed) throw new Error("the client was closed");
    const socket = ssl
      ? connectTls({ host, port, servername: isIP(host) ? undefined : host, ...ssl }, onConnect)
      : connect({ host, port }, onConnect);
    this.sockets.add(socket);
    socket.once("close", () => this.sockets.delete(socket));
    return socket.setKeepAlive(true, KEEP_ALIVE_MS).setNoDelay(true);
  }
}

/**
 * kafkajs calls every failed attempt an error; those that matter reach the caller, who reports them once.
 * Only named fields pass, because at its debug level the others hold whole responses.
 */
function forward({ level, namespace, log }: LogEntry, logger: Logger): void {
  const write = level === kafkajs.logLevel.WARN ? "warn" : "debug";
  const error = log.error === undefined ? undefined : messageOf(log.error);
  logger[write]({ kafkajs: namespace, broker: log.broker as unknown, error }, messageOf(log.message));
}
