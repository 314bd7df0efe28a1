import type { VNode } from "preact";
import { useData } from "../data/source.js";
import { count } from "../format.js";
import { SilenceList } from "../parts/actions.js";
import { Badge } from "../parts/icon.js";
import { Await, Card, Empty } from "../parts/layout.js";

export function DeliveryCards(): VNode {
  return (
    <div class="grid">
      <Card title="Destinations">
        <Await data={useData("notifications", { limit: "1" })}>
          {({ destinations }) =>
            destinations.length === 0 ? (
              <Empty title="Alerts are sent nowhere">
                <p>
                  Add a destination under <code>notify</code> in the configuration.
                </p>
              </Empty>
            ) : (
              <ul class="list">
                {destinations.map(({ name, sent, waiting, failure }) => (
                  <li class="row between">
                    <div>
                      <p>{name}</p>
                      <p class="muted">
                        {count(sent)} sent, {count(waiting)} waiting. {failure?.cause}
                      </p>
                    </div>
                    {failure ? <Badge tone="bad">Failing</Badge> : <Badge tone="good">No failure</Badge>}
                  </li>
                ))}
              </ul>
            )
          }
        </Await>
      </Card>
      <Card title="Silences">
        <Await data={useData("silences")}>
          {({ silences }) =>
            silences.length > 0 ? (
              <SilenceList silences={silences} />
            ) : (
              <Empty title="Nothing is silenced">
                <p>An incident can be silenced from its own page.</p>
              </Empty>
            )
          }
        </Await>
      </Card>
    </div>
  );
}
