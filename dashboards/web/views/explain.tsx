import type { VNode } from "preact";
import type {
  ByFeature,
  Cells,
  Decided,
  ExplainReport,
  Explanation,
} from "../../../src/counterfactuals/explain/report.js";
import { Bar } from "../charts/bars.js";
import { capitalised, cellText, count, number, percent, shown, signed } from "../format.js";
import { BeforeAfter } from "../parts/before-after.js";
import { PAGE_ROWS, Pager, useOffset } from "../parts/controls.js";
import { Card, Table, Tile } from "../parts/layout.js";
import { RuleView } from "./rule.js";

const MOST_BARS = 12;
/** What `importance` is, as a title and a note. */
const CHANGES = ["What has to change", "Each feature's mean change, as a share of its spread"];
const IMPORTANCES: Partial<Record<ExplainReport["method"], string[]>> = {
  shap: ["What drives the output", "Each feature's mean absolute SHAP value"],
  rule: ["What holds the decisions", "The share of the rules that each feature is in"],
};

function outcomeOf({ prediction, score }: Decided): string {
  if (prediction === null) return "Cannot be scored";
  const isValue = score === null || (prediction === score && !Number.isInteger(score));
  return `Predicts ${cellText(prediction)}${isValue ? "" : ` (score ${Number(score.toPrecision(6))})`}`;
}

export function ExplainView({ report }: { report: ExplainReport }): VNode {
  const { method, explanations, importance, psce, device, runtime } = report;
  const offset = useOffset();
  const firsts = explanations.flatMap(({ counterfactuals }) => counterfactuals?.at(0) ?? []);
  const mean = (values: readonly number[]): number | null =>
    values.length === 0 ? null : values.reduce((sum, value) => sum + value, 0) / values.length;
  const rules = explanations.flatMap(({ rule }) => rule ?? []);
  const [title, note] = IMPORTANCES[method] ?? CHANGES;
  return (
    <>
      {rules.length > 0 && (
        <dl class="tiles">
          <Tile
            title="Tier"
            value={capitalised(rules[0].precision.tier)}
            note={
              report.sampledBecause ? `Sampled, because ${report.sampledBecause}` : "Counted from the model's graph"
            }
          />
          <Tile
            title="Conditions"
            value={shown(mean(rules.map(({ conditions }) => conditions.length)))}
            note="on average"
          />
          <Tile
            title="Features vary"
            value={rules[0].distribution === "data" ? "As in the rows" : "Evenly"}
            note="each on its own"
          />
        </dl>
      )}
      {method !== "shap" && method !== "rule" && (
        <dl class="tiles">
          <Tile
            title="With a counterfactual"
            value={count(firsts.length)}
            note={`${percent(firsts.length / (explanations.length || 1))} of the rows`}
          />
          <Tile
            title="Features changed"
            value={shown(mean(firsts.map(({ changed }) => changed.length)))}
            note="on average"
          />
          <Tile title="Cost" value={shown(mean(firsts.map(({ cost }) => cost)))} note="on average" />
        </dl>
      )}
      {psce && (
        <Card title="Safety under other weights">
          {psce.summary.map((line) => (
            <p>{line}</p>
          ))}
        </Card>
      )}
      {Object.values(importance).some(Boolean) && (
        <Card title={title} note={note}>
          <Bars title="Importance" values={importance} />
        </Card>
      )}
      {explanations.slice(offset, offset + PAGE_ROWS).map((explanation) => (
        <Row key={explanation.row} {...explanation} />
      ))}
      <Pager total={explanations.length} />
      <p class="muted">
        Ran on {device} with {runtime}. {report.generator?.notes.join(" ")}
      </p>
    </>
  );
}

function Row(explanation: Explanation): VNode {
  const { row, features, counterfactuals = [], shap, rule, note } = explanation;
  if (rule) {
    return (
      <Card title={`Row ${row}`} note={outcomeOf(explanation)}>
        <RuleView rule={rule} outcome={`it predicts ${cellText(explanation.prediction)}`} />
      </Card>
    );
  }
  if (shap) {
    const subject = shap.class === null ? "The output is" : `The log-odds of ${shap.class} are`;
    const estimated = shap.exact ? "" : " The shares are estimates.";
    return (
      <Card
        title={`Row ${row}`}
        note={`${outcomeOf(explanation)}. ${subject} ${shown(shap.output)}, against ${shown(shap.expected)} on average.${estimated}`}
      >
        <Bars title={`SHAP values of row ${row}`} values={shap.values} cells={features} />
      </Card>
    );
  }
  const variants = counterfactuals.map((found, place) => ({
    label: counterfactuals.length > 1 ? `After, option ${place + 1}` : "After",
    changes: Object.fromEntries(found.changed.map((name) => [name, found.features[name]])),
    outcome: `${outcomeOf(found)}, at a cost of ${number(found.cost)}${found.conditioning === "approximate" ? " (approximate conditioning)" : ""}`,
  }));
  const none = variants.length === 0 && "No change that alters the prediction was found. There may still be one.";
  return (
    <Card title={`Row ${row}`} note={note ?? none}>
      <BeforeAfter
        row={features}
        variants={[{ label: "Before", changes: {}, outcome: outcomeOf(explanation) }, ...variants]}
      />
      {/* In the table, a sentence this long would push the changes out of sight. */}
      {counterfactuals.map(
        ({ safety }, place) =>
          safety && (
            <p class="muted">
              {counterfactuals.length > 1 && `Option ${place + 1}. `}
              {safety.summary}
            </p>
          ),
      )}
    </Card>
  );
}

/** With `cells`, the values are one row's and have a sign. */
function Bars({ title, values, cells }: { title: string; values: ByFeature; cells?: Cells }): VNode {
  const ranked = Object.entries(values)
    .filter(([, value]) => value !== 0)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  const rest = ranked.splice(MOST_BARS);
  const rows = ranked.map(([name, value]) => ({ name, value, cell: cells && cellText(cells[name]) }));
  if (cells && rest.length > 0)
    rows.push({
      name: `${count(rest.length)} others`,
      value: rest.reduce((sum, [, value]) => sum + value, 0),
      cell: "",
    });
  const most = Math.max(0, ...rows.map(({ value }) => Math.abs(value)));
  return (
    <Table
      title={title}
      columns={cells ? ["Feature", "#Value", "#Effect", ["lowers the output", "raises it"]] : ["Feature", "#Mean", ""]}
    >
      {rows.map(({ name, value, cell }) => (
        <tr>
          <th scope="row" class="name">
            {name}
          </th>
          {cells && <td class="number muted">{cell}</td>}
          <td class="number">{cells ? signed(number)(value) : number(value)}</td>
          <td class="widest">
            <Bar value={value} scale={[cells ? -most : 0, most]} />
          </td>
        </tr>
      ))}
    </Table>
  );
}
