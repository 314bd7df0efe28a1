import { spawnSync } from "node:child_process";
import { InputError } from "../../src/errors.js";

const OLDEST_JAVA = 17;

export function requireJava(): void {
  const { status, stdout } = spawnSync("java", ["--list-modules"], { encoding: "utf8" });
  // The compiler module runs Broker.java from source; a bare runtime lacks it.
  const version = status === 0 ? Number(/^jdk\.compiler@(\d+)/m.exec(stdout)?.[1]) : NaN;
  if (version >= OLDEST_JAVA) return;
  throw new InputError(
    `Kafka needs a JDK, version ${OLDEST_JAVA} or later, as "java" on the PATH. ` +
      `Install one, for example with "apt install default-jdk-headless" or "brew install openjdk".`,
  );
}

export function requireMaven(): void {
  if (spawnSync("mvn", ["--version"], { stdio: "ignore" }).status === 0) return;
  throw new InputError(
    `Kafka is downloaded with Maven, and "mvn" is not on the PATH. ` +
      `Install it, for example with "apt install maven" or "brew install maven".`,
  );
}
