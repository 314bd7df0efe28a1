// The simpler methods that Martinez Gil et al. compare GradSearch with. None is polished. nearest.ts has the fourth.
import { descend } from "./descend.js";
import type { CounterfactualGenerator } from "./generator.js";
import { acceptedRows, tryDonors } from "./nearest.js";
import { runSearches } from "./scheduler.js";

const PROBES = 50;
const DRAWS_AT_ONCE = 100;

/** The gradient loop alone, with probes that never widen. It stalls wherever the model is flat. */
export function numGrad(steps: number): CounterfactualGenerator {
  return {
    name: "numgrad",
    needs: ["labels"],
    propose: (problem, origins) =>
      runSearches(problem, origins, function* (search) {
        yield* descend(search, search.origin, { steps, probes: PROBES, widen: false });
      }),
  };
}

/** The gradient loop from the nearest accepted row, and drawn towards it. */
export function proto(steps: number): CounterfactualGenerator {
  return {
    name: "proto",
    needs: ["labels"],
    async propose(problem, origins) {
      const donors = await acceptedRows(problem);
      return runSearches(problem, origins, function* (search) {
        const prototype = (yield* tryDonors(search, donors)).at(0);
        if (prototype) yield* descend(search, prototype, { steps, probes: PROBES, widen: false, anchored: true });
      });
    },
  };
}

/** The cheapest accepted row among uniform draws from all that is permitted. */
export function uniformDraws(draws: number): CounterfactualGenerator {
  return {
    name: "random",
    needs: ["labels"],
    propose: (problem, origins) =>
      runSearches(problem, origins, function* (search) {
        const { origin, space, random } = search;
        const draw = (from: number, j: number): number => {
          const { kind, min, max, mayFall, mayRise } = space[j];
          const [low, high] = [mayFall ? min : Math.max(min, from), mayRise ? max : Math.min(max, from)];
          return low + (kind === "real" ? random.uniform() * (high - low) : random.integer(high - low + 1));
        };
        for (let done = 0; done < draws; done += DRAWS_AT_ONCE) {
          const length = Math.min(DRAWS_AT_ONCE, draws - done);
          yield* search.tryRows(Array.from({ length }, () => search.project(origin.map(draw))));
        }
      }),
  };
}
