import { InputError } from "../../src/errors.js";

export type Subject = "config" | "state" | "reference" | "data" | "broker" | "topic" | "columns" | "model" | "device";

export interface Finding {
  readonly name: Subject;
  readonly status: "pass" | "warn" | "fail" | "skipped";
  /** What was found and, unless it passed, how to mend it. */
  readonly summary: string;
}

/** What `plumbline check --json` prints. Fields may be added but never changed. */
export interface CheckReport {
  readonly format: 1;
  readonly verdict: "pass" | "warn" | "fail";
  readonly checks: readonly Finding[];
}

export class Findings {
  private readonly checks: Finding[] = [];

  add(name: Subject, status: Finding["status"], summary: string): void {
    this.checks.push({ name, status, summary });
  }

  /** Runs `work`, whose InputError is a failed check and no reason to stop. Undefined after one. */
  async attempt<Result>(name: Subject, work: () => Result | Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.add(name, "fail", error.message);
      return undefined;
    }
  }

  report(): CheckReport {
    const verdict = (["fail", "warn"] as const).find((worst) => this.checks.some(({ status }) => status === worst));
    return { format: 1, verdict: verdict ?? "pass", checks: this.checks };
  }
}
