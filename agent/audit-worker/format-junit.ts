import type { AuditReport, CheckResult } from "../../src/audit/report.js";
import { figureTable, plain, statusText } from "./format-parts.js";
import { aligned } from "./format-report.js";

/** A warning does not block a release, so it is a test that passes, with its words in the output. */
const ELEMENTS = { fail: "failure", inconclusive: "error", skipped: "skipped", warn: null, pass: null } as const;

/** One test case for each check. It holds no row's values, since CI systems keep and show it widely. */
export function formatAuditJunit({ verdict, summary, checks, steps }: AuditReport): string {
  // An audit that ended before its checks, or skipped them all, must not read as a suite with nothing wrong.
  const unexplained = !checks.some(({ status }) => status === verdict);
  const cases = unexplained ? [...checks, { name: "audit", status: verdict, summary, metrics: {} }] : checks;
  const count = (wanted: CheckResult["status"]): number => cases.filter(({ status }) => status === wanted).length;
  const seconds = (only?: string): string => {
    const timed = steps.filter(({ name }) => only === undefined || name === only);
    return (timed.reduce((total, { startMs, endMs }) => total + endMs - startMs, 0) / 1000).toFixed(3);
  };
  const totals = `tests="${cases.length}" failures="${count("fail")}" errors="${count("inconclusive")}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="plumbline" ${totals} time="${seconds()}">`,
    `  <testsuite name="plumbline audit" ${totals} skipped="${count("skipped")}" time="${seconds()}">`,
    ...cases.flatMap((check) => caseLines(check, seconds(check.name))),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}

function caseLines(check: CheckResult, seconds: string): string[] {
  const element = ELEMENTS[check.status];
  const message = xml(check.headline ?? check.summary);
  const output = [`${statusText(check)}: ${check.summary}`, ...aligned(figureTable(check))].map(xml).join("\n");
  return [
    `    <testcase classname="plumbline.audit" name="${xml(check.name)}" time="${seconds}">`,
    ...(element === null ? [] : [`      <${element} message="${message}">${xml(check.summary)}</${element}>`]),
    `      <system-out>${output}</system-out>`,
    "    </testcase>",
  ];
}

function xml(raw: string): string {
  return plain(raw).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
