import type { Decider } from "./decider.js";
import { UNSCORED } from "./model.js";
import type { Rows } from "./rows.js";

/** The class that each row gets, or {@link UNSCORED}. With two classes the decider's threshold has its say. */
export async function decidedClasses(decider: Decider, rows: Rows): Promise<Int32Array> {
  const { model } = decider;
  if (model.classes.length > 2) return (await model.predict(rows)).labels;
  const { accepted, margins } = await decider.decide(rows);
  const favourable = model.classes.indexOf(decider.favourable);
  return Int32Array.from(accepted, (isAccepted, row) => {
    if (Number.isNaN(margins[row])) return UNSCORED;
    return isAccepted ? favourable : 1 - favourable;
  });
}
