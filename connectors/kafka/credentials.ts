import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { type ConnectionOptions, createSecureContext } from "node:tls";
import type { SASLOptions } from "kafkajs";
import { InputError, messageOf } from "../../src/errors.js";
import type { KafkaSettings } from "./settings.js";

export function tlsOptions({ tls }: KafkaSettings): ConnectionOptions | undefined {
  if (!tls) return undefined;
  if (tls === true) return {};
  const [ca, cert, key] = (["ca", "cert", "key"] as const).map((name) => tls[name] && read(`tls.${name}`, tls[name]));
  try {
    // Node would take a file with no certificate in it as an empty list of authorities.
    if (ca !== undefined) new X509Certificate(ca);
    return { secureContext: createSecureContext({ ca, cert, key }) };
  } catch (error) {
    throw new InputError(
      `The files under kafka.tls cannot be used (${messageOf(error)}). ` +
        `Each must be PEM, and key must be the unencrypted key of cert.`,
    );
  }
}

export function saslOptions({ sasl }: KafkaSettings): SASLOptions | undefined {
  if (!sasl) return undefined;
  const { mechanism, username, passwordEnv, passwordFile } = sasl;
  let { password } = sasl;
  if (passwordEnv) password = process.env[passwordEnv];
  if (passwordFile) password = read("sasl.passwordFile", passwordFile).replace(/\r?\n$/, "");
  if (password) return { mechanism, username, password };
  // The variable is not named, in case the password was put there by mistake.
  throw new InputError(
    passwordFile
      ? `kafka.sasl.passwordFile names ${passwordFile}, which is empty. Put the password in it.`
      : "The environment variable named by kafka.sasl.passwordEnv is empty or not set. Set it to the password.",
  );
}

function read(key: string, path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    // Node's message quotes the path, which could be a key pasted in its place.
    const { code } = error as NodeJS.ErrnoException;
    const shown = path.includes("-----BEGIN") ? "PEM text" : path;
    throw new InputError(`kafka.${key} is ${shown}, which cannot be read (${code}). Give the path of a readable file.`);
  }
}
