import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Makes a key and a certificate that last a day, with openssl. Without an `issuer` it is an authority. */
export function makeCertificate(folder, name, issuer = undefined) {
  const [cert, key, both] = ["crt", "key", "pem"].map((extension) => join(folder, `${name}.${extension}`));
  const request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", "-subj", `/CN=${name}`];
  const signing = issuer ? ["-CA", issuer.cert, "-CAkey", issuer.key, "-addext", "subjectAltName=IP:127.0.0.1"] : [];
  execFileSync("openssl", [...request, ...signing, "-out", cert, "-keyout", key], { stdio: "pipe" });
  writeFileSync(both, readFileSync(key, "utf8") + readFileSync(cert, "utf8"));
  return { cert, key, both };
}
