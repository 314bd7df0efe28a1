import { leavesOf } from "./values.js";

const FIRST_DECAY = 0.9;
const SECOND_DECAY = 0.999;
const EPSILON = 1e-8;

/** Kingma and Ba, "Adam: A Method for Stochastic Optimization", 2015, with PyTorch's defaults and its weight decay. */
export class Adam<Point> {
  private readonly moments: readonly { first: Float32Array; second: Float32Array }[];
  private steps = 0;

  /** @param point Any nest of values. Each step changes it in place. */
  constructor(
    readonly point: Point,
    public rate: number,
    private readonly weightDecay: number = 0,
  ) {
    this.moments = leavesOf(point).map(({ data: { length } }) => ({
      first: new Float32Array(length),
      second: new Float32Array(length),
    }));
  }

  step(gradient: Point): void {
    this.steps++;
    const { weightDecay } = this;
    const stride = this.rate / (1 - FIRST_DECAY ** this.steps);
    const correction = 1 / (1 - SECOND_DECAY ** this.steps);
    const slopes = leavesOf(gradient);
    leavesOf(this.point).forEach(({ data }, leaf) => {
      const [{ first, second }, slope] = [this.moments[leaf], slopes[leaf].data];
      for (let i = 0; i < data.length; i++) {
        const pull = slope[i] + weightDecay * data[i];
        first[i] += (1 - FIRST_DECAY) * (pull - first[i]);
        second[i] += (1 - SECOND_DECAY) * (pull * pull - second[i]);
        data[i] -= (stride * first[i]) / (Math.sqrt(second[i] * correction) + EPSILON);
      }
    });
  }
}
