export const LOOPBACK = "127.0.0.1";

export interface Listener {
  readonly name: string;
  readonly protocol: "PLAINTEXT" | "SSL" | "SASL_PLAINTEXT" | "SASL_SSL";
  readonly port: number;
}

export type Properties = Readonly<Record<string, string | number | boolean>>;

/** One KRaft node that is both broker and controller. The first listener also carries its internal traffic. */
export function singleNodeProperties(folder: string, listeners: Listener[], controllerPort: number): Properties {
  const all: Listener[] = [...listeners, { name: "CONTROLLER", protocol: "PLAINTEXT", port: controllerPort }];
  const addresses = all.map(({ name, port }) => `${name}://${LOOPBACK}:${port}`).join();
  return {
    "node.id": 1,
    "process.roles": "broker,controller",
    "log.dirs": folder.replaceAll("\\", "/"),
    listeners: addresses,
    "advertised.listeners": addresses,
    "listener.security.protocol.map": all.map(({ name, protocol }) => `${name}:${protocol}`).join(),
    "inter.broker.listener.name": listeners[0].name,
    "controller.listener.names": "CONTROLLER",
    "controller.quorum.voters": `1@${LOOPBACK}:${controllerPort}`,
    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "transaction.state.log.num.partitions": 1,
    "share.coordinator.state.topic.replication.factor": 1,
    "share.coordinator.state.topic.min.isr": 1,
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 500,
    // The default of 128 MB would not fit a small heap.
    "log.cleaner.dedupe.buffer.size": 4 * 1024 * 1024,
    // After a kill, the node cannot register again until its former session has run out.
    "broker.heartbeat.interval.ms": 500,
    "broker.session.timeout.ms": 6000,
  };
}

export function formatProperties(properties: Properties): string {
  return Object.entries(properties)
    .map(([key, value]) => `${key}=${value}\n`)
    .join("");
}
