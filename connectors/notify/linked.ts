import type { Notification, Notifier } from "./notifier.js";

/** The notifier, with each notification given the address of its incident on the dashboard at `dashboard`. */
export function withLinks(notifier: Notifier, dashboard: string): Notifier {
  const { origin, pathname } = new URL(dashboard);
  // The page's own addresses are relative, so it needs the last slash.
  const page = origin + pathname.replace(/\/*$/, "/");
  const link = (notification: Notification): Notification => ({
    ...notification,
    url: `${page}#/incidents/${encodeURIComponent(notification.alert.id)}`,
  });
  const { renewal } = notifier;
  return {
    send: (notification, signal) => notifier.send(link(notification), signal),
    renewal: renewal && { everyMs: renewal.everyMs, send: (all, signal) => renewal.send(all.map(link), signal) },
    close: () => notifier.close(),
  };
}
