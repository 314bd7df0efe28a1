import { recall, remember } from "./storage.js";
import { Watched } from "./watched.js";

type Theme = "light" | "dark";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
let chosen = recall("localStorage", "theme");

export const theme = new Watched<Theme>("light");

/** The reader's choice, or else the system's. */
export function applyTheme(): void {
  const next = chosen === "dark" || (chosen !== "light" && systemIsDark.matches) ? "dark" : "light";
  document.documentElement.dataset.theme = next;
  theme.set(next);
}

export function toggleTheme(): void {
  chosen = theme.value === "dark" ? "light" : "dark";
  remember("localStorage", "theme", chosen);
  applyTheme();
}

/** A canvas cannot read the style sheet by itself. Every colour there is six hex digits. */
export function colourOf(name: string, opacity = 1): string {
  const written = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const hex = written.length === 4 ? written.replace(/\w/g, "$&$&") : written;
  const alpha = Math.round(opacity * 255).toString(16);
  return hex + alpha.padStart(2, "0");
}

systemIsDark.addEventListener("change", applyTheme);
