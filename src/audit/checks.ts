import type { Check } from "./check.js";
import { costOfRecourse } from "./recourse/cost-of-recourse.js";

/** The checks of an audit, in the order they run. Listing one here puts it through the shared tests. */
export const CHECKS: readonly Check[] = [costOfRecourse];
