// ExCIR and MCIR of any set of rows, for numeric and categorical features alike.
import { blockCir, excir } from "../../attribution/excir/batch.js";
import { learnConditioning } from "../../attribution/mcir/conditioning.js";
import { copulaInformation } from "../../attribution/mcir/copula.js";
import { isSignificant } from "../../attribution/mcir/guard.js";
import type { Information } from "../../attribution/mcir/link.js";
import { type Moments, momentsOfRows } from "../../attribution/mcir/moments.js";
import { rankToScores } from "../../attribution/mcir/normal-scores.js";
import { findNeighbours } from "../../attribution/mcir/screening.js";
import { codedVariable, constantVariable, type Variable } from "../../attribution/mcir/variable.js";
import { take } from "../../attribution/rows.js";
import { columnOf } from "../../models/rows.js";
import type { Table } from "../../models/table.js";

/** A table's levels come commonest first. The rest are pooled. */
const MOST_LEVELS = 8;
const CONDITIONING = { conditioning: "ordered", size: 3, screeningCorrelation: 0.3 } as const;

export class Attributions {
  private readonly columns: readonly Float64Array[];
  private readonly conditioning: readonly (readonly number[])[];

  /** Each feature's neighbours are learnt once, on these rows and margins, so that all later figures compare. */
  constructor(
    private readonly table: Table,
    rows: readonly number[],
    margins: Float64Array,
  ) {
    this.columns = table.features.map((_, j) => columnOf(table.rows, j));
    const variables = [...this.variablesOf(rows), rankToScores(take(margins, rows)), constantVariable(rows.length)];
    const neighbours = findNeighbours(variables, rows.length, (j) => variables[j], CONDITIONING.screeningCorrelation);
    const links = learnConditioning(momentsOf(variables, rows.length), neighbours, CONDITIONING);
    this.conditioning = links.map(({ conditioning }) => conditioning);
  }

  /** By feature. Levels have no order, so a category has no direction and scores from ½ to 1. */
  excir(rows: readonly number[], margins: Float64Array): number[] {
    const output = take(margins, rows);
    return this.table.features.map((feature, j) => {
      const column = take(this.columns[j], rows);
      if (feature.kind === "numeric") return excir(column, output);
      const flags = Array.from({ length: Math.min(feature.levels.length, MOST_LEVELS + 1) }, (_, level) =>
        column.map((code) => (Number.isNaN(code) ? NaN : Number(Math.min(code, MOST_LEVELS) === level))),
      );
      return (1 + blockCir(flags, output, { standardise: false }).strength) / 2;
    });
  }

  /** By feature: MCIR's unique information in nats, less the estimator's known bias. */
  information(rows: readonly number[], margins: Float64Array): number[] {
    return this.informationOf(rows, margins).map(({ unique, bias }) => unique - bias);
  }

  /** The features that pass MCIR's noise guard, the most informative first. */
  ranking(rows: readonly number[], margins: Float64Array): number[] {
    const all = this.informationOf(rows, margins);
    return [...all.keys()]
      .filter((j) => isSignificant(all[j], 1, all.length))
      .sort((a, b) => all[b].unique - all[a].unique);
  }

  private informationOf(rows: readonly number[], margins: Float64Array): Information[] {
    const variables = [...this.variablesOf(rows), rankToScores(take(margins, rows)), constantVariable(rows.length)];
    const moments = momentsOf(variables, rows.length);
    return this.conditioning.map((given, j) => copulaInformation(moments, j, given));
  }

  private variablesOf(rows: readonly number[]): Variable[] {
    return this.table.features.map(({ kind }, j) => {
      const column = take(this.columns[j], rows);
      if (kind === "numeric") return rankToScores(column);
      const missing = MOST_LEVELS + 1;
      return codedVariable(
        Uint8Array.from(column, (code) => (Number.isNaN(code) ? missing : Math.min(code, MOST_LEVELS))),
        missing,
      );
    });
  }
}

function momentsOf(variables: readonly Variable[], rows: number): Moments {
  return momentsOfRows(variables, rows, (index) => variables[index]);
}
