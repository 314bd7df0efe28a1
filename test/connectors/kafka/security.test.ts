import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { KafkaPublisher } from "../../../connectors/kafka/producer.js";
import { kafkaSettingsSchema } from "../../../connectors/kafka/settings.js";
import { freePort } from "../../../scripts/free-port.js";
import { InputError } from "../../../src/errors.js";
import { silentLogger } from "../../../src/logger.js";
import { startBroker } from "../../support/kafka.js";
import { describeWith } from "../../support/outside.js";
import { makeCertificate } from "./certificates.js";
import { consume, until } from "./harness.js";

const password = randomUUID();
const login = (mechanism, secret: object = { password }) => ({ mechanism, username: "agent", ...secret });
const MODULES = "org.apache.kafka.common.security";

describeWith(["java"], "Kafka TLS and SASL", () => {
  let broker, folder, ca, client, stranger;
  const ports = {};
  const at = (listener, host = "127.0.0.1") => ({ brokers: [`${host}:${ports[listener]}`] });
  const mutual = ({ cert, key }) => ({ ...at("MUTUAL"), tls: { ca, cert, key } });
  const signedIn = (...how) => ({ ...at("SASL"), tls: { ca }, sasl: login(...how) });

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "plumbline-"));
    const authority = makeCertificate(folder, "authority");
    ca = authority.cert;
    client = makeCertificate(folder, "agent", authority);
    stranger = makeCertificate(folder, "stranger");
    writeFileSync(join(folder, "password"), `${password}\n`);
    vi.stubEnv("TEST_KAFKA_PASSWORD", password);

    const protocols = { TLS: "SSL", MUTUAL: "SSL", SASL: "SASL_SSL", BARE: "SASL_PLAINTEXT" };
    for (const name of Object.keys(protocols)) ports[name] = await freePort();
    const plain = `${MODULES}.plain.PlainLoginModule required user_agent="${password}";`;
    const scram = `${MODULES}.scram.ScramLoginModule required;`;
    broker = await startBroker({
      listeners: Object.entries(protocols).map(([name, protocol]) => ({ name, protocol, port: ports[name] })),
      formatArguments: [256, 512].flatMap((bits) => [
        "--add-scram",
        `SCRAM-SHA-${bits}=[name=agent,password=${password}]`,
      ]),
      properties: {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": makeCertificate(folder, "broker", authority).both,
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": ca,
        "listener.name.mutual.ssl.client.auth": "required",
        "listener.name.sasl.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
        "listener.name.sasl.plain.sasl.jaas.config": plain,
        "listener.name.sasl.scram-sha-256.sasl.jaas.config": scram,
        "listener.name.sasl.scram-sha-512.sasl.jaas.config": scram,
        "listener.name.bare.sasl.enabled.mechanisms": "PLAIN",
        "listener.name.bare.plain.sasl.jaas.config": plain,
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "allow.everyone.if.no.acl.found": true,
        "super.users": "User:ANONYMOUS",
        "group.max.session.timeout.ms": 600_000,
      },
    });
    await broker.createTopic("private");
    // Topic and group "private" allow Read to another user only.
    const rule = { resourceName: "private", resourcePatternType: 3, principal: "User:other", host: "*" };
    const acl = [2, 3].map((resourceType) => ({ ...rule, resourceType, operation: 3, permissionType: 3 }));
    await broker.withAdmin((admin) => admin.createAcls({ acl }));
    await broker.createTopic("events");
  });
  afterAll(async () => {
    vi.unstubAllEnvs();
    await broker?.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  /** With the most that kafkajs can be made to log. */
  function consumeVerbosely(settings) {
    vi.stubEnv("KAFKAJS_LOG_LEVEL", "debug");
    return consume({ topics: ["events"], from: "latest", ...settings });
  }

  test.each([
    ["TLS", () => ({ ...at("TLS"), tls: { ca } })],
    ["mutual TLS", () => mutual(client)],
    ["PLAIN without TLS", () => ({ ...at("BARE"), sasl: login("plain") })],
    ["PLAIN", () => signedIn("plain")],
    ["SCRAM-SHA-256 from the environment", () => signedIn("scram-sha-256", { passwordEnv: "TEST_KAFKA_PASSWORD" })],
    ["SCRAM-SHA-512 from a file", () => signedIn("scram-sha-512", { passwordFile: join(folder, "password") })],
  ])("publishes and reads over %s", async (value, settings) => {
    const { sink, logger, caughtUp } = consumeVerbosely(settings());
    await caughtUp();
    const publisher = new KafkaPublisher(
      kafkaSettingsSchema.parse({ topics: ["events"], ...settings() }),
      silentLogger,
    );
    onTestFinished(() => publisher.close());
    await publisher.send("events", [{ key: "k", value }]);
    await caughtUp(1);
    expect(sink.values).toEqual([value]);
    expect(logger.lines.some(({ kafkajs }) => kafkajs)).toBe(true);
    expect(JSON.stringify(logger.lines)).not.toContain(password);
  });

  const wrong = { password: `${password}-wrong` };
  test.each([
    ["a wrong PLAIN password", () => signedIn("plain", wrong), /username and password under kafka.sasl/],
    ["a wrong SCRAM password", () => signedIn("scram-sha-512", wrong), /username and password under kafka.sasl/],
    ["a mechanism not offered", () => ({ ...at("BARE"), sasl: login("scram-sha-256") }), /kafka.sasl.mechanism/],
    ["SASL where there is none", () => ({ brokers: broker.brokers, sasl: login("plain") }), /remove kafka.sasl/],
    ["an unknown authority", () => ({ ...at("TLS"), tls: true }), /kafka.tls.ca/],
    ["the wrong authority", () => ({ ...at("TLS"), tls: { ca: stranger.cert } }), /kafka.tls.ca/],
    ["another host's certificate", () => ({ ...at("TLS", "localhost"), tls: { ca } }), /for another host/],
    ["no client certificate", () => ({ ...at("MUTUAL"), tls: { ca } }), /kafka.tls.cert and kafka.tls.key/],
    ["an untrusted client certificate", () => mutual(stranger), /kafka.tls.cert and kafka.tls.key/],
    ["a key of another certificate", () => mutual({ ...client, key: stranger.key }), /key of cert/],
    ["a ca that is no certificate", () => ({ ...at("TLS"), tls: { ca: client.key } }), /must be PEM/],
    ["a missing file", () => ({ ...at("TLS"), tls: { ca: join(folder, "none") } }), /kafka.tls.ca .*ENOENT/],
    ["an unset variable", () => signedIn("plain", { passwordEnv: password }), /passwordEnv is empty or not set/],
    ["a denied topic", () => ({ ...signedIn("plain"), topics: ["private"] }), /grant this user Read on private/],
    ["a denied group", () => ({ ...signedIn("plain"), group: "private" }), /kafka.group/],
    ["too long a session", () => ({ brokers: broker.brokers, sessionTimeoutMs: 900_000 }), /kafka.sessionTimeoutMs/],
  ])("%s stops start-up with the fix", async (_, settings, fix) => {
    const { done, logger } = consumeVerbosely(settings());
    let failure;
    done.catch((error) => (failure = error));
    const error = await until(() => failure ?? logger.warnings()[0]);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(fix);
    expect(inspect(error) + JSON.stringify(logger.lines)).not.toContain(password);
  });
});
