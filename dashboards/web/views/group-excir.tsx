import type { VNode } from "preact";
import type { GroupExcir } from "../../../connectors/dashboard/bodies.js";
import { Bar } from "../charts/bars.js";
import { fixed, shown } from "../format.js";
import { Card, Table } from "../parts/layout.js";

const Z_95 = 1.96;

export function GroupExcirCard({ groups: { attribute, groups, rows } }: { groups: GroupExcir }): VNode {
  const title = `ExCIR by ${attribute}`;
  const most = Math.max(0.25, ...rows.map(({ gap }) => gap));
  return (
    <Card title={title} note="Whether the output follows a feature more in one group than in another, with 95% margins">
      <Table title={title} columns={["Feature", ...groups.map(({ name }) => `#${name}`), "#Gap", ""]}>
        {rows.map(({ name, excir, standardError, gap }) => (
          <tr>
            <th scope="row" class="name">
              {name}
            </th>
            {excir.map((value, at) => (
              <td class="number">
                {shown(value, fixed)} {standardError[at] !== null && <small>±{fixed(Z_95 * standardError[at])}</small>}
              </td>
            ))}
            <td class="number">{fixed(gap)}</td>
            <td class="wide">
              <Bar value={gap} scale={[0, most]} />
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
