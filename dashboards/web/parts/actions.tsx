// The things that the page can change: silences and the reference.
import type { VNode } from "preact";
import type { MarkedAlert, Silence } from "../../../src/alerts/silence.js";
import { write } from "../data/agent-source.js";
import { listed, moment } from "../format.js";
import { DialogButton, PeriodFields, periodIn } from "./form.js";
import { Icon } from "./icon.js";

const DURATIONS = { "1h": "1 hour", "4h": "4 hours", "12h": "12 hours", "1d": "1 day", "7d": "7 days" };
/** Each subject takes a silence of its own. */
const MOST_SUBJECTS = 10;

export function SilenceButton({ alert: { model, kind, subjects } }: { alert: MarkedAlert }): VNode {
  const silence = async ({ scope, duration, reason }: Readonly<Record<string, string>>): Promise<void> => {
    for (const subject of scope === "subjects" ? subjects : [undefined])
      await write("POST", ["silences"], { model, kind, subject, for: duration, reason });
  };
  const label = (
    <>
      <Icon name="quiet" /> Silence…
    </>
  );
  return (
    <DialogButton label={label} title="Silence this incident" confirm="Silence" act={silence}>
      <p class="muted">Nobody is notified while the silence lasts. The incident stays open, and stays on this page.</p>
      <label>
        Reason
        <input name="reason" required maxLength={500} placeholder="What should the next person on call know?" />
      </label>
      <label>
        Duration
        <select name="duration">
          {Object.entries(DURATIONS).map(([value, text]) => (
            <option value={value}>{text}</option>
          ))}
        </select>
      </label>
      <label>
        Covers
        <select name="scope">
          {subjects.length > 0 && subjects.length <= MOST_SUBJECTS && (
            <option value="subjects">Only {listed(subjects)}</option>
          )}
          <option value="kind">
            Every {kind} alert of {model}
          </option>
        </select>
      </label>
    </DialogButton>
  );
}

export function RepinButton({ model, period }: { model: string; period: readonly [number, number] }): VNode {
  const pin = (fields: Readonly<Record<string, string>>): Promise<void> => {
    const [from, to] = periodIn(fields, period).map((ms) => new Date(ms).toISOString());
    return write("POST", ["models", model, "reference"], { from, to });
  };
  const label = (
    <>
      <Icon name="pin" /> Re-pin reference…
    </>
  );
  return (
    <DialogButton label={label} title="Accept this period as the new normal" confirm="Re-pin" act={pin}>
      <p class="muted">
        From now on, <strong>{model}</strong> is compared with this period's traffic. Its open incidents resolve, except
        those of fairness and audits. The present reference is replaced for good.
      </p>
      <PeriodFields period={period} />
    </DialogButton>
  );
}

export function SilenceList({ silences }: { silences: readonly Silence[] }): VNode {
  return (
    <ul class="list">
      {silences.map(({ id, model, kind, subject, reason, until, source }) => (
        <li key={id} class="row between">
          <div>
            <p>{reason}</p>
            <p class="muted">
              {[model, kind, subject].filter((part) => part !== null).join(" · ")}, until {moment(until)}
            </p>
          </div>
          {source === "config" ? (
            <span class="muted">In the configuration file</span>
          ) : (
            <DialogButton
              label="End…"
              title="End this silence"
              confirm="End silence"
              act={() => write("DELETE", ["silences", id])}
            >
              <p class="muted">Whatever it covers that is still firing will be sent.</p>
            </DialogButton>
          )}
        </li>
      ))}
    </ul>
  );
}
