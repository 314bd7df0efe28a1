// The floor that the agent is measured against: kafkajs at its defaults, and JSON.parse.
import kafkajs from "kafkajs";

const [broker, topic, group, warmUp, total] = process.argv.slice(2);
const consumer = new kafkajs.Kafka({ brokers: [broker], logLevel: kafkajs.logLevel.NOTHING }).consumer({
  groupId: group,
});
await consumer.connect();
await consumer.subscribe({ topic, fromBeginning: true });

let read = 0;
let start;
await consumer.run({
  eachBatch: ({ batch }) => {
    for (const { value } of batch.messages) JSON.parse(value.toString());
    read += batch.messages.length;
    if (read >= Number(warmUp)) start ??= { read, ms: performance.now() };
    if (read < Number(total)) return;
    console.log((1000 * (read - start.read)) / (performance.now() - start.ms));
    process.exit();
  },
});
