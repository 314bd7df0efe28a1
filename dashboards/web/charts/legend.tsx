import type { VNode } from "preact";

/** How something is drawn. Lines differ in their dashes as well as in colour. */
export interface Look {
  readonly label: string;
  /** The name of a colour in the style sheet. */
  readonly colour: string;
  readonly shape?: "line" | "area" | "outline" | "dot" | "tick";
  readonly dash?: readonly number[];
  readonly opacity?: number;
}

export interface Tip {
  readonly title: string;
  readonly rows: readonly (readonly [label: string, value: string])[];
}

const DASHES = [[], [7, 3], [2, 3], [9, 3, 2, 3], [4, 4]];

/** The look of the nth of several like lines. */
export function nthLook(label: string, place: number): Look {
  return { label, colour: `series-${place % DASHES.length}`, dash: DASHES[place % DASHES.length] };
}

function Swatch({ colour, shape = "line", dash, opacity }: Look): VNode {
  return (
    <svg width="20" height="12" aria-hidden="true" style={{ color: `var(--${colour})` }}>
      {shape === "line" && <path d="M0 6h20" stroke="currentColor" stroke-width="2" stroke-dasharray={dash?.join()} />}
      {shape === "tick" && <path d="M10 0v12" stroke="currentColor" stroke-width="2" stroke-dasharray={dash?.join()} />}
      {shape === "area" && <rect x="2" y="1" width="16" height="10" rx="2" fill="currentColor" opacity={opacity} />}
      {shape === "outline" && (
        <rect x="2" y="1" width="16" height="10" fill="currentColor" fill-opacity="0.2" stroke="currentColor" />
      )}
      {shape === "dot" && <circle cx="10" cy="6" r="4" fill="currentColor" />}
    </svg>
  );
}

export function Legend({ looks }: { looks: readonly Look[] }): VNode {
  return (
    <ul class="legend">
      {looks.map((look) => (
        <li>
          <Swatch {...look} />
          <span class="clip">{look.label}</span>
        </li>
      ))}
    </ul>
  );
}

/** Stands on whichever side of the point has more room. `across` is from 0 to 1. */
export function Tooltip({ tip, across, top = 8 }: { tip: Tip; across: number; top?: number }): VNode {
  const side = across > 0.5 ? "right" : "left";
  const offset = `min(${100 * (across > 0.5 ? 1 - across : across)}% + 14px, 100% - 230px)`;
  return (
    <div class="tooltip" role="tooltip" style={{ [side]: offset, top: `${top}px` }}>
      <strong>{tip.title}</strong>
      {tip.rows.map(([label, value]) => (
        <p>
          <span class="muted">{label}</span> <span>{value}</span>
        </p>
      ))}
    </div>
  );
}
