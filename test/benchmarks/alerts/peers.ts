// The peers' side: one Python process answers a request a line, and answers are cached by a hash of all they rest on.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { cacheFolder } from "../../../scripts/cache-folder.js";
import { PEERS_FOLDER, peerPython, PYTHON_VARIABLES } from "./python-environment.js";
import type { Rows, Stream } from "./rows.js";
import { withScratchFile } from "./scratch-file.js";

export const PEERS = ["Evidently", "NannyML", "Alibi Detect"];
/** Not a default: Alibi Detect's test at Plumbline's error rate, which compares the two tests' power. */
export const STRICT_ALIBI = "Alibi Detect at 1%";

/** For each peer, the features that it flags in each window. */
export const peerFlags = (stream: Stream): Promise<Record<string, string[][]>> =>
  ask("drift", stream, ({ features }) => features.map(({ values }) => values));

/** NannyML's estimate of each window's accuracy. It is shown the reference's labels only. */
export const peerAccuracies = (stream: Stream): Promise<number[]> =>
  ask("accuracy", stream, (rows) => [
    rows.scores,
    rows === stream.reference ? rows.labels : rows.scores.map(() => NaN),
  ]);

export const stopPeers = () => server?.child.stdin.end();

/** What the answers used so far cost when they were computed. */
export let peerCpuSeconds = 0;

const PEER_CODE = readdirSync(PEERS_FOLDER)
  .filter((file) => /\.(py|txt)$/.test(file))
  .sort()
  .map((file) => readFileSync(join(PEERS_FOLDER, file), "utf8"))
  .join();

let server: Awaited<ReturnType<typeof startServer>> | undefined;

async function startServer() {
  const child = spawn(await peerPython(), [join(PEERS_FOLDER, "serve.py")], {
    env: PYTHON_VARIABLES,
    stdio: ["pipe", "pipe", "inherit"],
  });
  return { child, answers: createInterface({ input: child.stdout })[Symbol.asyncIterator]() };
}

async function ask(task: string, { dataSet, reference, windows }: Stream, columnsOf: (rows: Rows) => Float64Array[]) {
  const request = {
    task,
    dataSet,
    features: reference.features.map(({ name, levels }) => ({ name, levels })),
    referenceRows: reference.scores.length,
    windowRows: windows[0].scores.length,
  };
  const cells = Buffer.concat([reference, ...windows].flatMap(columnsOf).map((values) => Buffer.from(values.buffer)));
  const key = createHash("sha256").update(PEER_CODE).update(JSON.stringify(request)).update(cells).digest("hex");
  const cached = join(cacheFolder("alert-peer-answers"), `${key}.json`);
  if (!existsSync(cached)) {
    server ??= await startServer();
    const line = await withScratchFile("cells", cells, (path) => {
      server.child.stdin.write(`${JSON.stringify({ ...request, path })}\n`);
      return server.answers.next();
    });
    if (line.done) throw new Error("The peers' process ended without an answer; its error is above.");
    writeFileSync(`${cached}.partial`, line.value);
    renameSync(`${cached}.partial`, cached);
  }
  const { answer, cpuSeconds } = JSON.parse(readFileSync(cached, "utf8"));
  peerCpuSeconds += cpuSeconds;
  return answer;
}
