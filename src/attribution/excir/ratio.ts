/** A feature's co-movement with the output, per unit of row weight and in standard units. */
export interface CoMovement {
  /** N: the mean product of the centred values. */
  readonly net: number;
  /** D: the mean absolute product. */
  readonly total: number;
}

export function ratioOf({ net, total }: CoMovement): number {
  return total === 0 ? 0.5 : Math.min(1, Math.max(0, (1 + net / total) / 2));
}

export function strengthOf(excir: number): number {
  return Math.abs(2 * excir - 1);
}

/** BlockCIR, signed and with the members' directions ignored. */
export function blockRatio(members: readonly CoMovement[]): { excir: number; strength: number } {
  let [net, unsigned, total] = [0, 0, 0];
  for (const member of members) {
    net += member.net;
    unsigned += Math.abs(member.net);
    total += member.total;
  }
  return { excir: ratioOf({ net, total }), strength: total === 0 ? 0 : Math.min(1, unsigned / total) };
}
