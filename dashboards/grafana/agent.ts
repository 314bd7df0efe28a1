import type { Board } from "./board.js";
import { figure, lines } from "./panels.js";

const of = (metric: string): string => `plumbline_${metric}{instance=~"$instance"}`;
const rate = (metric: string, by: string): string =>
  `sum by (${by}) (rate(${of(`${metric}_total`)}[$__rate_interval]))`;
const NO_DESTINATION = "No destination is configured";

export const agent: Board = {
  uid: "plumbline-agent",
  title: "agent",
  choice: { label: "instance", metric: "plumbline_events_accepted_total", several: true },
  panels: [
    figure({
      title: "Agents reporting",
      description: "Those whose metrics are current.",
      queries: { agents: `count(${of("events_accepted_total")})` },
    }),
    figure({
      title: "Failed reloads",
      description: "Agents that refused their configuration file, and run on the old one.",
      queries: { failed: `sum(1 - ${of("config_last_reload_successful")})` },
      badFrom: 1,
    }),
    figure({
      title: "Audits waiting",
      description: "Queued or running.",
      queries: { audits: `sum(${of("audits_queued")})` },
    }),
    figure({
      title: "Silences",
      description: "In force now. A silenced alert is not delivered.",
      queries: { silences: `max(${of("silences")})` },
    }),
    lines({
      title: "Events accepted",
      description: "Predictions, labels and model updates, each second.",
      queries: { "{{instance}}": rate("events_accepted", "instance") },
      unit: "cps",
    }),
    lines({
      title: "Events rejected",
      description: "GET /v1/rejected has the latest, each with its cause.",
      queries: { "{{reason}}": rate("events_rejected", "reason") },
      unit: "cps",
    }),
    lines({
      title: "Kafka lag",
      description: "Messages that have not been read yet.",
      queries: { "{{partition}}": `max by (partition) (${of("lag_messages")})` },
      unit: "short",
      empty: "No topic is being read",
      width: 8,
    }),
    lines({
      title: "Notifications",
      description: "Those delivered and the attempts that failed, each second.",
      queries: {
        "sent to {{destination}}": rate("notifications_sent", "destination"),
        "failed for {{destination}}": rate("notifications_failed", "destination"),
      },
      unit: "cps",
      empty: NO_DESTINATION,
      width: 8,
    }),
    lines({
      title: "Notifications waiting",
      description: "GET /v1/notifications says why.",
      queries: { "{{destination}}": `sum by (destination) (${of("notifications_waiting")})` },
      empty: NO_DESTINATION,
      width: 8,
    }),
  ],
};
