import inter from "@fontsource-variable/inter/files/inter-latin-wght-normal.woff2";
import { type ComponentChild, render } from "preact";
import { applyTheme } from "./theme.js";

/** The font comes first, because charts measure their labels as they draw. */
export async function mount(page: ComponentChild): Promise<void> {
  applyTheme();
  const font = new FontFace("Plumbline Inter", inter, { weight: "100 900" });
  await font.load().then(
    () => document.fonts.add(font),
    () => console.warn("The browser refused the page's font, so the system's is used."),
  );
  render(page, document.body);
}
