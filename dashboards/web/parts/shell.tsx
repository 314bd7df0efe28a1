import type { ComponentChildren, VNode } from "preact";
import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { linkTo, useRoute } from "../route.js";
import { theme, toggleTheme } from "../theme.js";
import { useWatched } from "../watched.js";
import { Icon } from "./icon.js";
import { Empty } from "./layout.js";

interface ShellProps {
  readonly sections: readonly { readonly title: string; readonly path: string }[];
  readonly status?: VNode;
  readonly children: ComponentChildren;
}

export function Shell({ sections, status, children }: ShellProps): VNode {
  const { path } = useRoute();
  const page = linkTo(path);
  const main = useRef<HTMLElement>(null);
  const shownPage = useRef(page);
  const [fault, retry] = useErrorBoundary((error) => console.error(error)) as [unknown, () => void];
  useEffect(() => {
    if (shownPage.current === page) return;
    shownPage.current = page;
    retry();
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [page]);
  const current = sections.find((section) => section.path === path[0]) ?? sections.at(0);
  const otherTheme = useWatched(theme) === "dark" ? "light" : "dark";
  return (
    <>
      <button class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <header class="top">
        <a class="brand" href="#/" aria-label="Plumbline">
          <Icon name="plumb" />
          <span>Plumbline</span>
        </a>
        <nav aria-label="Sections">
          {sections.map((section) => (
            <a href={linkTo([section.path])} aria-current={section === current ? "page" : undefined}>
              {section.title}
            </a>
          ))}
        </nav>
        {status}
        <button class="plain" aria-label={`Use the ${otherTheme} theme`} onClick={toggleTheme}>
          <Icon name="theme" />
        </button>
      </header>
      <main ref={main} tabIndex={-1} class="stack">
        {fault ? (
          <Empty title="This view could not be drawn">
            <p>Reload the page. If it happens again, the browser's console has the cause.</p>
          </Empty>
        ) : (
          children
        )}
      </main>
      <footer>{sections.length > 0 && `Times are in ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`}</footer>
    </>
  );
}
