import { OutOfTime } from "../counterfactuals/deadline.js";
import { InputError, messageOf } from "../errors.js";

/**
 * A network is checked on one small batch. Other programs over it can still fail, for want of memory or of a rule in
 * jax-js. Gives that failure as a clause.
 * @throws The error itself, when it is the user's input or the time budget.
 */
export function faultOf(error: unknown, work: string = "drawing its weights"): string {
  if (error instanceof InputError || error instanceof OutOfTime) throw error;
  return `${work} failed (${messageOf(error).split("\n")[0]})`;
}
