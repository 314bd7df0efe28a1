import { agent } from "./agent.js";
import { audits } from "./audits.js";
import { buildBoard } from "./board.js";
import { fairness } from "./fairness.js";
import { modelHealth } from "./model-health.js";

export const DASHBOARD_FOLDER = new URL("../../deploy/grafana/dashboards/", import.meta.url);

export const DASHBOARDS = [modelHealth, fairness, audits, agent].map(buildBoard);
