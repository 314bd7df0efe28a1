// The rest of the demo's traffic, in which nothing goes wrong: it gives the dashboard's other views something to show.
import { Random } from "../../src/stats/random.js";

export const VALUATION_MODEL = "valuation";
export const VALUATIONS_PER_WINDOW = 200;
const NEW_VERSION_FROM_WINDOW = 12;
const FRAUD_CHECKS_PER_WINDOW = 8;
const STRAY_EVERY_WINDOWS = 6;

const DISTRICTS = ["north", "centre", "riverside"];
const STRAYS = [
  '{"model": "loan", "features": {"income": 41200, "sav',
  '{"model": "loan", "features": {"income": 58300}}',
  '{"model": "loan", "time": "2126-03-04T10:15:00Z", "features": {"income": 47000}, "score": 0.4}',
];

/** One seed gives one stream. */
export class Bystanders {
  private readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  /** For each model, its events: a healthy regression, and one that is slow to warm up. */
  events(window: number): object[][] {
    const version = window < NEW_VERSION_FROM_WINDOW ? "7" : "8";
    return [
      Array.from({ length: VALUATIONS_PER_WINDOW }, () => ({
        model: VALUATION_MODEL,
        version,
        ...this.house(version),
      })),
      Array.from({ length: FRAUD_CHECKS_PER_WINDOW }, () => ({ model: "fraud", version: "1", ...this.payment() })),
    ];
  }

  /** Now and then, a line that the agent must reject. */
  strays(window: number): string[] {
    return window % STRAY_EVERY_WINDOWS === 1 ? [STRAYS[Math.floor(window / STRAY_EVERY_WINDOWS) % STRAYS.length]] : [];
  }

  /** The two areas are twins, the year is often unknown, and version 8 is a little closer to the sale price. */
  private house(version: string): object {
    const { random } = this;
    const area = Math.round(95 * Math.exp(0.3 * random.normal()));
    const [distance, year] = [
      Number((6 * Math.exp(0.5 * random.normal())).toFixed(1)),
      Math.round(1930 + 90 * random.uniform()),
    ];
    const district = Math.floor(DISTRICTS.length * random.uniform());
    const value = 60_000 + 2400 * area - 5000 * distance + 500 * (year - 1975) + 18_000 * district;
    const prediction = Math.round(value + 9000 * random.normal());
    const features = {
      floor_area: area,
      heated_area: Math.round(0.9 * area + 3 * random.normal()),
      km_to_centre: distance,
      year_built: random.uniform() < 0.06 ? null : year,
      district: DISTRICTS[district],
    };
    return {
      features,
      prediction,
      label: Math.round(prediction + (version === "7" ? 20_000 : 15_000) * random.normal()),
    };
  }

  private payment(): object {
    const amount = Math.round(40 * Math.exp(this.random.normal()));
    return { features: { amount }, score: amount / (amount + 2000) };
  }
}
