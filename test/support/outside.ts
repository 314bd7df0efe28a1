// Parts that live outside the repository. Without one, its tests are skipped with the reason; .ci/run forbids that.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, test } from "vitest";

export const SHARED_DATA = fileURLToPath(new URL("../../../shared/data/", import.meta.url));

export const CHROMIUM = "/usr/bin/chromium";

/** The environment in which WebGPU finds Chromium's software driver, and its Vulkan loader, and CUDA finds nothing. */
export const SOFTWARE_GPU = {
  VK_ICD_FILENAMES: "/usr/lib/chromium/vk_swiftshader_icd.json",
  LD_LIBRARY_PATH: "/usr/lib/chromium",
  CUDA_VISIBLE_DEVICES: "-1",
};

const runs = (command, ...args) => spawnSync(command, args, { stdio: "ignore" }).status === 0;

const PARTS = {
  alertmanager: {
    present: () => runs("prometheus-alertmanager", "--version"),
    absent: "prometheus-alertmanager is not on the PATH",
  },
  chromium: { present: () => existsSync(CHROMIUM), absent: "Debian's chromium package is not installed" },
  data: { present: () => existsSync(SHARED_DATA), absent: "../shared/data is absent" },
  java: {
    present: () => runs("javac", "-version") && runs("mvn", "--version"),
    absent: "A Java 17 JDK and Maven are needed for the Kafka broker",
  },
  webgpu: {
    present: () => existsSync(SOFTWARE_GPU.VK_ICD_FILENAMES),
    absent: "Debian's chromium package, whose software Vulkan driver stands in for a GPU, is not installed",
  },
  prlimit: { present: () => runs("prlimit", "--version"), absent: "prlimit, of util-linux, is not on the PATH" },
  python: { present: () => runs("python3", "-c", "import ensurepip"), absent: "python3 with venv is not installed" },
  prometheus: { present: () => runs("prometheus", "--version"), absent: "prometheus is not on the PATH" },
};

export const isPresent = (part: keyof typeof PARTS) => PARTS[part].present();

/** `describe`, for tests that need outside parts: `describeWith(["java", "data"], "name", () => {})`. */
export function describeWith(parts: (keyof typeof PARTS)[], name: string, body: () => void) {
  const reasons = parts.filter((part) => !PARTS[part].present()).map((part) => PARTS[part].absent);
  if (reasons.length === 0) return describe(name, body);
  test(name, (context) => {
    if (process.env.PLUMBLINE_REQUIRE_ALL) throw new Error(reasons.join("; "));
    console.warn(`Skipped "${name}": ${reasons.join("; ")}.`);
    context.skip(reasons.join("; "));
  });
}
