import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

type Fields = Readonly<Record<string, string>>;

/** Keeps the browser from sending the form, and gives what was filled in. */
export function fieldsOf(event: Event): Fields {
  event.preventDefault();
  return Object.fromEntries(new FormData(event.currentTarget as HTMLFormElement)) as Fields;
}

interface DialogProps {
  readonly title: string;
  readonly confirm: string;
  /** The dialog stays open, with the message, if this fails. */
  readonly act: (fields: Fields) => Promise<void> | void;
  readonly children: ComponentChildren;
}

/** A button that asks before it acts. */
export function DialogButton({ label, ...dialog }: DialogProps & { label: ComponentChildren }): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button onClick={() => setOpen(true)}>{label}</button>
      {isOpen && <Dialog {...dialog} onClose={() => setOpen(false)} />}
    </>
  );
}

function Dialog({ title, confirm, act, children, onClose }: DialogProps & { onClose: () => void }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  // Live updates must not change the defaults under the reader's hands.
  const [opened] = useState({ children, act });
  const [{ busy, failure }, setProgress] = useState<{ busy?: true; failure?: string }>({});
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const submit = async (fields: Fields): Promise<void> => {
    setProgress({ busy: true });
    try {
      await opened.act(fields);
      dialog.current?.close();
    } catch (error) {
      setProgress({ failure: (error as Error).message });
    }
  };
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <form class="form" onSubmit={(event) => void submit(fieldsOf(event))}>
        <h2>{title}</h2>
        {opened.children}
        {failure && (
          <p role="alert" class="bad">
            {failure}
          </p>
        )}
        <div class="row end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button class="primary" disabled={busy}>
            {busy ? "Working…" : confirm}
          </button>
        </div>
      </form>
    </dialog>
  );
}

type Period = readonly [fromMs: number, toMs: number];

function localText(ms: number): string {
  return new Date(ms - new Date(ms).getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

export function PeriodFields({ period }: { period: Period }): VNode {
  return (
    <div class="pair">
      {["From", "To"].map((name, end) => (
        <label>
          {name}
          <input name={name} type="datetime-local" step={1} required defaultValue={localText(period[end])} />
        </label>
      ))}
    </div>
  );
}

/** An end that was left alone keeps its milliseconds, so that it takes in no neighbouring window. */
export function periodIn({ From, To }: Fields, offered: Period): Period {
  const [fromMs, toMs] = [From, To].map((text, end) =>
    +new Date(text) === +new Date(localText(offered[end])) ? offered[end] : +new Date(text),
  );
  if (!(fromMs < toMs)) throw new Error("The period must begin before it ends.");
  return [fromMs, toMs];
}
