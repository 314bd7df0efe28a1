import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { backOffMs } from "../../../connectors/notify/back-off.js";
import { Busy, Refused } from "../../../connectors/notify/notifier.js";
import { slackBody } from "../../../connectors/notify/slack.js";
import { scratchFolder } from "../../support/scratch.js";
import { conformsAsNotifier } from "./conformance.js";
import { alertOf, never, notificationOf, open, startHook } from "./support.js";

const FIRED = notificationOf(alertOf("a"));
const sendTo = async (settings) => (await open({ hook: settings }))[0].notifier.send(FIRED, never);

describe.each([
  ["webhook", (body) => body.id],
  ["slack", (body) => body.blocks[1].elements[0].text],
])("%s", (type, idOf) =>
  conformsAsNotifier({
    async working() {
      const hook = await startHook();
      return { settings: { [type]: hook.url }, held: () => hook.taken().map(idOf) };
    },
    at: (address) => ({ settings: { [type]: `http://user:hush@${address}/hush` } }),
  }),
);

test.each([
  ["webhook", (body) => body.url],
  ["slack", (body) => /^<(.*)\|/.exec(body.blocks[1].elements[1].text)[1]],
  ["alertmanager", ([alert]) => alert.generatorURL],
])("%s links to the incident, without the address's password", async (type, linkOf) => {
  const hook = await startHook();
  await sendTo({ [type]: hook.url, dashboard: "https://me:hush@ops.example.com/plumbline" });
  expect(hook.taken().map(linkOf)).toEqual(["https://ops.example.com/plumbline/#/incidents/a"]);
});

test("secrets come from the URL, a variable or a file, and a rotated file is read again", async () => {
  const hook = await startHook();
  const file = join(scratchFolder(), "token");
  writeFileSync(file, "first\n");
  vi.stubEnv("HOOK_URL", hook.url.replace("//", "//me:hush@") + "/in?key=1");
  onTestFinished(() => vi.unstubAllEnvs());
  const [{ notifier }] = await open({ hook: { webhook: { env: "HOOK_URL" }, headers: { "X-Token": { file } } } });
  await notifier.send(FIRED, never);
  writeFileSync(file, "second");
  await notifier.send(FIRED, never);
  const headers = { authorization: `Basic ${btoa("me:hush")}`, "idempotency-key": "a-fired" };
  expect(hook.requests).toMatchObject(
    ["first", "second"].map((token) => ({ path: "/in?key=1", body: FIRED, headers: { ...headers, "x-token": token } })),
  );
});

test.each([
  [{ webhook: { env: "hush" } }, "notify.hook.webhook.env"],
  [{ slack: { file: "hush" } }, "notify.hook.slack.file"],
  [{ webhook: "http://127.0.0.1:1", headers: { token: "hush\nx" } }, "notify.hook.headers"],
  [{ kafka: { topic: "alerts" } }, "Give brokers"],
  [{ otel: true }, "OTEL_EXPORTER_OTLP_LOGS_ENDPOINT"],
])("%j is refused at once, without repeating a secret", async (settings, wayOut) => {
  const error = await open({ hook: settings }).catch((thrown) => thrown);
  expect(error).toMatchObject({ name: "InputError", message: expect.stringContaining(wayOut) });
  expect(error.message).not.toContain("hush");
});

test("a redirect is a refusal, and is not followed", async () => {
  const elsewhere = await startHook();
  const hook = await startHook(() => [307, { location: elsewhere.url }]);
  await expect(sendTo({ webhook: hook.url })).rejects.toBeInstanceOf(Refused);
  expect(elsewhere.requests).toEqual([]);
});

test.each([
  [400, undefined, Refused],
  [401, undefined, Refused],
  [408, undefined, Error],
  [500, "soon", Error],
  [429, "120", Busy],
  [503, new Date(Date.now() + 1_800_000).toUTCString(), Busy],
])("HTTP %i is classed, and its body is not repeated", async (status, retryAfter, kind) => {
  const hook = await startHook(() => [status, retryAfter && { "retry-after": retryAfter }]);
  const error = await sendTo({ webhook: `${hook.url}/hush` }).catch((thrown) => thrown);
  expect([error.constructor, error.message]).toEqual([kind, `It answered HTTP ${status}.`]);
  expect(backOffMs(1, error) >= 120_000).toBe(kind === Busy);
});

test("the back-off grows to a cap, and so does a Retry-After", () => {
  expect(backOffMs(3, null)).toBeGreaterThan(backOffMs(1, null));
  expect(backOffMs(5000, null)).toSatisfy((ms) => ms >= 48_000 && ms <= 60_000);
  expect(backOffMs(1, new Busy("", 1e12))).toBe(3_600_000);
});

test("users' text makes no mention or link in Slack", () => {
  const text = "<!channel> <@U1> @here #room <https://a.test|b> www.a.test [x](y) & 0.5";
  const body = slackBody(notificationOf(alertOf("a", { model: text, version: text, summary: text })));
  expect(body.blocks[0].text).toMatchObject({ type: "plain_text", text: body.text });
  expect(body.text).not.toMatch(/[<>]|[@#]\w|:\/\/|\.test|\]\(|& /);
  expect(body.text.replaceAll("\u200b", "")).toContain("&lt;!channel&gt; &lt;@U1&gt; @here");
  expect(body.text).toContain("&amp; 0.5");
});

test.each(["&", "😀"])("a long text of %s is cut to Slack's limit between characters", (character) => {
  for (const model of ["a", "ab", "abc"]) {
    const { text } = slackBody(notificationOf(alertOf("a", { model, summary: character.repeat(4000) })));
    expect(text.length).toBeLessThanOrEqual(3000);
    expect(text.isWellFormed()).toBe(true);
    expect(text).not.toMatch(/&(?!amp;)/);
  }
});
