import { expect, test } from "vitest";
import { browserCommand } from "../../../agent/demo/open-browser.js";

test.each([
  ["a Linux desktop", "linux", { WAYLAND_DISPLAY: "wayland-0" }, true, "xdg-open"],
  ["a Mac", "darwin", {}, true, "open"],
  ["Windows", "win32", {}, true, "explorer.exe"],
  ["a server", "linux", {}, true, null],
  ["a Mac over SSH", "darwin", { SSH_CONNECTION: "somewhere" }, true, null],
  ["a pipe", "darwin", {}, false, null],
  ["CI", "linux", { DISPLAY: ":0", CI: "true" }, true, null],
  ["BROWSER=none", "linux", { DISPLAY: ":0", BROWSER: "none" }, true, null],
])("the demo's browser, given %s", (_, platform, env, hasTerminal, command) => {
  expect(browserCommand({ platform, env, hasTerminal })).toBe(command);
});
