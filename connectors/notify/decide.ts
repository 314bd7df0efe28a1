// Whether one destination hears of one change, and why.
import { type Silence, silencesOver } from "../../src/alerts/silence.js";
import type { Notification } from "./notifier.js";
import type { DestinationSettings } from "./settings.js";

/** The last that a destination heard of an alert. */
export interface Told {
  readonly notification: Notification;
  /** False while it was only attempted: a send that timed out may still have arrived. */
  readonly confirmed: boolean;
}

export type Decision =
  | { readonly send: Notification }
  | { readonly send?: undefined; readonly outcome: "filtered" | "silenced" | "unneeded"; readonly reason: string };

export function decide(
  notification: Notification,
  told: Told | undefined,
  { kinds, models }: Pick<DestinationSettings, "kinds" | "models">,
  silences: readonly Silence[],
): Decision {
  const { change, alert } = notification;
  const open = told?.notification.change === "resolved" ? undefined : told;
  // Neither a silence nor a new filter may leave someone believing that it still fires.
  if (change === "resolved" && open) return { send: notification };
  if (kinds?.includes(alert.kind) === false) return { outcome: "filtered", reason: "Its kind is not under kinds." };
  if (models?.includes(alert.model) === false) return { outcome: "filtered", reason: "Its model is not under models." };
  if (change === "resolved") return { outcome: "unneeded", reason: "It was never told that the alert fired." };

  const known = open?.confirmed ? open.notification.alert.subjects : null;
  const news = alert.subjects.filter((subject) => !known?.includes(subject));
  if (known && news.length === 0) return { outcome: "unneeded", reason: "It already knows of every subject." };
  const over = silencesOver(silences, alert, news).at(0);
  if (over) return { outcome: "silenced", reason: `Silence ${over.id}, until ${over.until}: ${over.reason}` };
  return { send: { ...notification, change: known ? "widened" : "fired" } };
}
