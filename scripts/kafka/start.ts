// `npm run kafka`: a throwaway broker on this machine, until Ctrl-C.
import { once } from "node:events";
import { parseArgs } from "node:util";
import { InputError, messageOf } from "../../src/errors.js";
import { LocalBroker } from "./local-broker.js";

const USAGE = "Usage: npm run kafka [-- --port PORT]";

function chosenPort(): number {
  let text: string;
  try {
    text = parseArgs({ options: { port: { type: "string", default: "9092" } } }).values.port;
  } catch (error) {
    throw new InputError(`${messageOf(error)}\n${USAGE}`);
  }
  const port = Number(text);
  if (Number.isInteger(port) && port >= 1 && port <= 65535) return port;
  throw new InputError(`--port takes a number from 1 to 65535, not "${text}".\n${USAGE}`);
}

async function serve(signal: AbortSignal): Promise<void> {
  const broker = new LocalBroker({ port: chosenPort() });
  const interrupted = once(signal, "abort");
  try {
    console.error("Starting Kafka...");
    await broker.start(signal);
    console.log(`Kafka is listening on ${broker.address}, for this machine only. In another terminal:

  npx plumbline run --brokers ${broker.address} --topic predictions

Then send JSON events to that topic with any Kafka producer; the first one creates it.
Ctrl-C stops the broker and deletes its data.`);
    await Promise.race([interrupted, broker.exited]);
    if (!signal.aborted) throw new Error(`Kafka stopped. Its log ends:\n${await broker.exited}`);
  } finally {
    await broker.stop();
  }
}

const interrupt = new AbortController();
for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => interrupt.abort());
try {
  await serve(interrupt.signal);
} catch (error) {
  if (!interrupt.signal.aborted) {
    console.error(messageOf(error));
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
