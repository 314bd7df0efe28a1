// Version 10 of Metadata, the first to give a topic's id. Brokers have it from Kafka 2.8; kafkajs stops at version 6.
import { ByteReader } from "./byte-reader.js";

export const METADATA = { apiKey: 3, apiVersion: 10, apiName: "Metadata" };

const ID_BYTES = 16;
const NO_TAGS = 0;

/** All that follows the client id. A topic's name is ASCII, and at most 249 bytes. */
export function topicIdRequest(topic: string): Buffer {
  const length = topic.length + 1;
  const compactLength = length < 0x80 ? [length] : [length | 0x80, length >> 7];
  const [oneTopic, no] = [2, 0];
  return Buffer.concat([
    Buffer.from([NO_TAGS, oneTopic]),
    Buffer.alloc(ID_BYTES),
    Buffer.from(compactLength),
    Buffer.from(topic),
    // The topic is not to be created, and neither list of permissions is wanted.
    Buffer.from([NO_TAGS, no, no, no, NO_TAGS]),
  ]);
}

/** Undefined when the topic is absent or has no id. */
export function readTopicId(payload: Buffer): string | undefined {
  const reader = new ByteReader(payload);
  const skipText = (): void => void reader.skip(Math.max(0, reader.unsignedVarint() - 1));
  const skipTags = (): void => {
    for (let left = reader.unsignedVarint(); left > 0; left--) {
      reader.unsignedVarint();
      reader.skip(reader.unsignedVarint());
    }
  };
  skipTags();
  reader.skip(4); // The throttle time.
  for (let brokers = reader.unsignedVarint() - 1; brokers > 0; brokers--) {
    reader.skip(4); // Its id, host, port and rack.
    skipText();
    reader.skip(4);
    skipText();
    skipTags();
  }
  skipText(); // The cluster's id, and the controller's.
  reader.skip(4);
  if (reader.unsignedVarint() < 2 || reader.int16() !== 0) return undefined;
  skipText();
  const id = reader.bytes(ID_BYTES);
  return id.some((byte) => byte !== 0) ? id.toString("base64url") : undefined;
}
