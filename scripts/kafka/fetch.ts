import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cacheFolder } from "../cache-folder.js";
import { requireMaven } from "./tools.js";

const POM = fileURLToPath(new URL("pom.xml", import.meta.url));
const COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies";

/** The Java class path of the broker and its clients. The jars are downloaded on first use. */
export async function kafkaClassPath(signal?: AbortSignal): Promise<string> {
  const cache = cacheFolder("kafka");
  const jars = join(cache, createHash("sha256").update(readFileSync(POM)).digest("hex").slice(0, 12));
  if (!existsSync(jars)) await download(cache, jars, signal);
  return join(jars, "*");
}

/** Concurrent callers share nothing, not even a Maven repository, until one rename publishes a whole folder. */
async function download(cache: string, jars: string, signal?: AbortSignal): Promise<void> {
  requireMaven();
  console.error(`Downloading Apache Kafka into ${cache}. This happens once.`);
  const staging = mkdtempSync(join(cache, "download-"));
  try {
    const output = join(staging, "jars");
    await maven([`-Dmaven.repo.local=${join(staging, "repository")}`, `-DoutputDirectory=${output}`], signal);
    renameSync(output, jars);
  } catch (error) {
    if (!existsSync(jars)) throw error;
  } finally {
    rmSync(staging, { recursive: true, force: true, maxRetries: 5 });
  }
}

function maven(options: string[], signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    execFile("mvn", ["--batch-mode", "--quiet", "--file", POM, ...options, COPY_JARS], { signal }, (error, stdout) => {
      if (error) reject(new Error(`Maven could not download Kafka.\n${stdout || error.message}`));
      else resolve();
    });
  });
}
