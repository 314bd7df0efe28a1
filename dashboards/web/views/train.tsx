import type { VNode } from "preact";
import type { EpochRecord, TrainReport } from "../../../src/training/report.js";
import { Sparkline } from "../charts/bars.js";
import { type Format, number, percent, plural, shown } from "../format.js";
import { Callout, Card, Table, Tile } from "../parts/layout.js";
import { AuditResult } from "./audit.js";

const CURVES: readonly (readonly [key: keyof EpochRecord, title: string, format: Format])[] = [
  ["loss", "Loss", number],
  ["validationLoss", "Loss on held-out rows", number],
  ["matureShare", "Searches that matured", percent],
];

export function TrainView({ report }: { report: TrainReport }): VNode {
  const { summary, figures, epochs, warnings, notes, audit } = report;
  return (
    <>
      <p class="prose">{summary}</p>
      {warnings.map((warning) => (
        <Callout tone="warn" title={warning} />
      ))}
      <dl class="tiles">
        {figures.map(({ title, unit, before, value }) => {
          const format = unit === "share" ? percent : number;
          const note = before !== undefined && `${shown(before, format)} before`;
          return <Tile title={title} value={shown(value, format)} note={note} />;
        })}
      </dl>
      <Card
        title="Training"
        note={[`${plural(epochs.length, "epoch")}, with seed ${report.seed}.`, ...notes].join(" ")}
      >
        <Table title="Training" columns={["Figure", "#First", "#Last", "By epoch"]}>
          {CURVES.map(([key, title, format]) => {
            const values = epochs.flatMap((epoch) => epoch[key] ?? []);
            return (
              values.length > 0 && (
                <tr>
                  <th scope="row">{title}</th>
                  <td class="number">{shown(values[0], format)}</td>
                  <td class="number">{shown(values[values.length - 1], format)}</td>
                  <td class="wide">
                    <Sparkline values={values} />
                  </td>
                </tr>
              )
            );
          })}
        </Table>
      </Card>
      {audit && <AuditResult report={audit} />}
    </>
  );
}
