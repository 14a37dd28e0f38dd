// The solver counts its work, and never times it, so that what it decides is the same on every machine.

/** The ways to cut a tissue into units. */
export type CutAxis = 'positions' | 'cells' | 'planes' | 'windows';

/** Each kind of step: its nominal time in ns, and the cuts that share it. Other cuts repeat it. */
const COSTS = {
  state: [45],
  classState: [0.7, 'positions', 'cells'],
  classPulse: [8, 'positions', 'cells'],
  classRfSample: [3, 'positions', 'cells'],
  emittingClass: [0.7, 'positions', 'cells', 'windows'],
  emitter: [500, 'windows'],
  echo: [2000, 'windows'],
  projection: [0.4, 'planes', 'cells', 'windows'],
  expansion: [0.8, 'planes', 'cells', 'windows'],
  trajectorySample: [4, 'windows'],
  site: [30, 'planes'],
  siteNode: [15, 'planes', 'cells'],
  siteTerm: [2, 'planes', 'cells'],
  tableCell: [25, 'planes'],
  factor: [60, 'windows'],
  tap: [1, 'planes', 'windows'],
  vectorSample: [1.5, 'planes', 'windows'],
} as const satisfies Record<string, [number, ...CutAxis[]]>;

export type WorkKind = keyof typeof COSTS;
export type WorkCounts = Record<WorkKind, number>;
/** A unit's share of its tissue along each cut. */
export type CutShares = Record<CutAxis, number>;

const KINDS = Object.keys(COSTS) as WorkKind[];

export const countsOf = (count: (kind: WorkKind) => number): WorkCounts =>
  Object.fromEntries(KINDS.map((kind) => [kind, count(kind)])) as WorkCounts;

export function shareOfKind(kind: WorkKind, shares?: CutShares): number {
  const [, ...cuts] = COSTS[kind];
  return (cuts as CutAxis[]).reduce((share, cut) => share * (shares?.[cut] ?? 1), 1);
}

export const nominalNs = (counts: Partial<WorkCounts>, shares?: CutShares): number =>
  KINDS.reduce((sum, kind) => sum + (counts[kind] ?? 0) * COSTS[kind][0] * shareOfKind(kind, shares), 0);
