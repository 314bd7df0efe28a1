import { spawn } from "node:child_process";

export interface Surroundings {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly platform: NodeJS.Platform;
  readonly hasTerminal: boolean;
}

/** The program that opens a URL; null unless a person is at this machine's desktop. BROWSER=none says no. */
export function browserCommand({ env, platform, hasTerminal }: Surroundings): string | null {
  if (!hasTerminal || env.CI || env.BROWSER === "none") return null;
  if (platform === "darwin") return env.SSH_CONNECTION ? null : "open";
  if (platform === "win32") return env.SSH_CONNECTION ? null : "explorer.exe";
  return env.DISPLAY || env.WAYLAND_DISPLAY ? "xdg-open" : null;
}

/** The URL has been printed, so a failure needs no word. */
export function openInBrowser(url: string): void {
  const command = browserCommand({ env: process.env, platform: process.platform, hasTerminal: process.stdout.isTTY });
  if (command === null) return;
  // Detached, so that Ctrl-C does not close the browser.
  spawn(command, [url], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}
