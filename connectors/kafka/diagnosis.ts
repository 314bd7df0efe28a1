import { InputError, messageOf } from "../../src/errors.js";
import type { KafkaSettings } from "./settings.js";

const UNTRUSTED = /SELF_SIGNED_CERT|UNABLE_TO_VERIFY_LEAF|UNABLE_TO_GET_ISSUER|CERT_UNTRUSTED|CERT_SIGNATURE_FAILURE/;
const CLIENT_CERTIFICATE_REFUSED = /ALERT_(BAD_CERTIFICATE|CERTIFICATE_|UNKNOWN_CA)/;
/** kafkajs reports a connection lost in the middle of signing in as a failure to authenticate. */
const CONNECTION_LOST = /Closed connection|Connection (error|timeout|closed)|Not connected|timed out/;

/** The names, codes and protocol error types of an error and its causes, as one text to match on. */
export function errorKinds(error: unknown): string {
  if (!(error instanceof Error)) return "";
  const { name, code, type } = error as Error & { code?: string | number; type?: string };
  return [name, code, type, errorKinds(error.cause)].join(" ");
}

/** The fault in the settings that `error` shows, or undefined when trying again may help. */
export function settingsFault(error: unknown, settings: KafkaSettings): InputError | undefined {
  if (error instanceof InputError) return error;
  if (error instanceof Error && error.cause instanceof InputError) return error.cause;
  const fix = fixFor(errorKinds(error), messageOf(error), settings);
  if (!fix) return undefined;
  return new InputError(`Kafka at ${settings.brokers.join()} cannot be used. ${fix} (${messageOf(error).trim()})`);
}

function fixFor(kinds: string, message: string, { group, sasl, topics }: KafkaSettings): string | undefined {
  if (UNTRUSTED.test(kinds)) {
    return "Its certificate is not trusted: set kafka.tls.ca to the PEM file of the authority that signed it.";
  }
  if (kinds.includes("ERR_TLS_CERT_ALTNAME_INVALID")) {
    return "Its certificate is for another host: in kafka.brokers, use a name that the certificate lists.";
  }
  if (/CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/.test(kinds)) {
    return "Its certificate is out of date: renew it, or correct this machine's clock.";
  }
  if (CLIENT_CERTIFICATE_REFUSED.test(kinds)) {
    return "It wants a client certificate that it trusts: set kafka.tls.cert and kafka.tls.key.";
  }
  if (kinds.includes("UNSUPPORTED_SASL_MECHANISM")) {
    return `It does not offer ${sasl?.mechanism}: set kafka.sasl.mechanism to one that the listener has enabled.`;
  }
  if (kinds.includes("ILLEGAL_SASL_STATE")) {
    return "This listener does not use SASL: remove kafka.sasl, or use the port of one that does.";
  }
  if (kinds.includes("KafkaJSSASLAuthenticationError") && !CONNECTION_LOST.test(message)) {
    return `It refused the user "${sasl?.username}": check the username and password under kafka.sasl.`;
  }
  if (kinds.includes("TOPIC_AUTHORIZATION_FAILED")) {
    return `Access to a topic was denied: grant this user Read on ${topics.join(", ")}, and Write on any it publishes to.`;
  }
  if (kinds.includes("GROUP_AUTHORIZATION_FAILED")) {
    return `Access to the group "${group}" was denied: grant this user Read on it, or change kafka.group.`;
  }
  if (kinds.includes("INCONSISTENT_GROUP_PROTOCOL")) {
    return `Another kind of consumer uses the group "${group}": set kafka.group to a name of this agent's own.`;
  }
  if (kinds.includes("INVALID_SESSION_TIMEOUT")) {
    return "Set kafka.sessionTimeoutMs between the broker's group.min.session.timeout.ms and group.max.session.timeout.ms.";
  }
  return undefined;
}
