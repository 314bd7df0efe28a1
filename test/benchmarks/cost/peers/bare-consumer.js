// The floor that the agent is measured against: kafkajs at its defaults, and JSON.parse.
import kafkajs from "kafkajs";

const [broker, topic, group, warmUp, total] = process.argv.slice(2);
const consumer = new kafkajs.Kafka({ brokers: [broker], logLevel: kafkajs.logLevel.NOTHING }).consumer({
  groupId: group,
});
await consumer.connect();
await consumer.subscribe({ topic, fromBeginning: true });

function now() {
  const { user, system } = process.cpuUsage();
  return { seconds: performance.now() / 1000, cpuSeconds: (user + system) / 1e6 };
}

let read = 0;
let start;
await consumer.run({
  eachBatch: ({ batch }) => {
    for (const { value } of batch.messages) JSON.parse(value.toString());
    read += batch.messages.length;
    if (read >= Number(warmUp)) start ??= { read, ...now() };
    if (read < Number(total)) return;
    const end = now();
    const [seconds, cpuSeconds] = [end.seconds - start.seconds, end.cpuSeconds - start.cpuSeconds];
    console.log(JSON.stringify({ events: read - start.read, seconds, cpuSeconds }));
    process.exit();
  },
});
