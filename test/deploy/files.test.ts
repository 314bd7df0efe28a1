// What can be checked of deploy/ in seconds. npm run test:deploy runs the files.
import { execFile } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { validate } from "dockerfile-utils";
import { afterEach, beforeAll, expect, test, vi } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { layerOf } from "../../agent/config/layer.js";
import { resolveConfig } from "../../agent/config/resolve.js";
import { accessOf } from "../../agent/service/open-server.js";
import { describeWith } from "../support/outside.js";
import { python, pythonPackages } from "../support/python.js";
import { scratchFolder } from "../support/scratch.js";
import { COMPOSE, readShipped, ROOT, shipped } from "./support.js";

const OVERLAYS = ["sidecar-example", "group", "group-gpu"];
const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const run = (command, args, env = {}) =>
  promisify(execFile)(command, args, { env: { ...process.env, ...env } }).then(
    ({ stdout }) => stdout,
    ({ stdout, message }) => expect.fail(`${message}\n${stdout}`),
  );

afterEach(() => vi.unstubAllEnvs());

/** The agent must accept the file, with the token that its container is given. */
function configIn(text) {
  const settings = parse(text);
  const config = resolveConfig({ file: layerOf(settings) });
  vi.stubEnv("PLUMBLINE_TOKEN", "from-the-secret");
  expect(accessOf(config).open).toEqual(["metrics"]);
  return config;
}

test("the Dockerfile is well formed, and both images drop root", () => {
  const text = readShipped("Dockerfile");
  expect(validate(text)).toEqual([]);
  const images = text.split(/^FROM /m).filter((stage) => stage.includes("ENTRYPOINT"));
  expect(images.map((stage) => /^USER (.*)/m.exec(stage)?.[1])).toEqual(["10001:10001", "10001:10001"]);
});

test("Compose mounts files that exist, publishes only on loopback, and its parts name each other", () => {
  for (const { volumes = [], ports = [] } of Object.values(COMPOSE.services)) {
    for (const [source] of volumes.map((volume) => volume.split(":")))
      expect(source in COMPOSE.volumes || existsSync(shipped(`compose/${source}`)), source).toBe(true);
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:/);
  }
  const { kafka, listen } = configIn(readShipped("compose/plumbline.yml"));
  expect(COMPOSE.services.kafka.environment.KAFKA_ADVERTISED_LISTENERS).toContain(`://${kafka.brokers[0]},`);
  expect(COMPOSE.services.topic.command).toContain(kafka.topics[0]);
  const exporterPort = parse(readShipped("compose/collector.yaml")).exporters.prometheus.endpoint.split(":")[1];
  expect(
    parse(readShipped("compose/prometheus.yml")).scrape_configs.map((job) => job.static_configs[0].targets),
  ).toEqual([[`plumbline:${listen.port}`], [`collector:${exporterPort}`]]);
  const [provider] = parse(readShipped("grafana/provisioning/dashboards/plumbline.yml")).providers;
  expect(COMPOSE.services.grafana.volumes).toContain(`../grafana/dashboards:${provider.options.path}:ro`);
});

describeWith(["prometheus"], "with promtool", () => {
  test("Compose's Prometheus configuration is valid", async () => {
    const folder = scratchFolder();
    cpSync(shipped("compose/prometheus.yml"), join(folder, "prometheus.yml"));
    cpSync(shipped("prometheus/rules.yml"), join(folder, "rules.yml"));
    expect(await run("promtool", ["check", "config", join(folder, "prometheus.yml")])).toContain("rules found");
  });
});

describeWith(["python"], "against the published schemas", () => {
  let tool, kustomize;
  beforeAll(async () => {
    const [interpreter, packages] = [await python(), await pythonPackages(join(ROOT, "test/deploy/requirements.txt"))];
    tool = (...args) => run(interpreter, ["-m", ...args], { PYTHONPATH: packages });
    kustomize = (name) => run(join(packages, "bin/kubectl"), ["kustomize", shipped(`kubernetes/${name}`)]);
  });

  test.each([
    ["compose/compose.yaml", "vendor.compose-spec"],
    ["ci/github-actions.yml", "vendor.github-workflows"],
  ])("%s fits %s", async (path, schema) => {
    expect(await tool("check_jsonschema", "--builtin-schema", schema, shipped(path))).toContain("ok");
  });

  test("what Kustomize builds fits Kubernetes 1.29, with no unknown field", async () => {
    const [file, built] = [
      join(scratchFolder(), "all.yaml"),
      (await Promise.all(OVERLAYS.map(kustomize))).join("---\n"),
    ];
    writeFileSync(file, built);
    const report = await tool("kubernetes_validate", "--strict", "--kubernetes-version", "1.29", file);
    expect(report.match(/passed for resource/g)).toHaveLength(parseAllDocuments(built).length);
  });

  test.each(OVERLAYS)(
    "in %s each agent has settings that it accepts, and its probes, volume and limits",
    async (name) => {
      const objects = parseAllDocuments(await kustomize(name)).map((document) => document.toJS());
      const pods = objects.filter(({ kind }) => kind === "Deployment").map(({ spec }) => spec.template.spec);
      expect(pods.length).toBeGreaterThan(0);
      for (const { containers, initContainers = [], volumes } of pods) {
        const agent = [...initContainers, ...containers].find((container) => container.name === "plumbline");
        const mountOf = (path) => agent.volumeMounts.find(({ mountPath }) => path.startsWith(`${mountPath}/`));
        const volumeOf = (path) => volumes.find((volume) => volume.name === mountOf(path).name);
        const path = agent.args[agent.args.indexOf("--config") + 1];
        const { data } = objects.find(({ metadata }) => metadata.name === volumeOf(path).configMap.name);
        const { listen, state } = configIn(data[path.split("/").at(-1)]);

        const hasToken = (agent.env ?? []).some((variable) => variable.name === "PLUMBLINE_TOKEN");
        expect(hasToken, "only those that serve the API have the token").toBe(agent.args[0] !== "audit-worker");
        expect(agent.ports).toEqual([{ name: agent.livenessProbe.httpGet.port, containerPort: listen.port }]);
        expect(volumeOf(state)).toHaveProperty("emptyDir");
        expect(agent.resources.limits).toHaveProperty("memory");
        expect(agent.image).toMatch(new RegExp(`:${version}$`));
      }
    },
  );
});
