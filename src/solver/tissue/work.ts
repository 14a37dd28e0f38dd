// The solver counts its work, and never times it, so that what it decides is the same on every machine.

/** The ways to cut a tissue into units. */
export type CutAxis = 'positions' | 'cells' | 'planes' | 'windows';

/** What work grows with: the cuts, the samples of a window, and the receive channels. */
type WorkAxis = CutAxis | 'samples' | 'channels';

/** Each kind of step: its nominal time in ns, and what it grows with. A cut along another axis repeats it. */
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
  trajectorySample: [4, 'windows', 'samples'],
  site: [30, 'planes'],
  siteNode: [15, 'planes', 'cells'],
  siteTerm: [2, 'planes', 'cells', 'channels'],
  tableCell: [25, 'planes', 'channels'],
  factor: [60, 'windows', 'samples'],
  tap: [1, 'planes', 'windows', 'samples', 'channels'],
  vectorSample: [1.5, 'planes', 'windows', 'samples', 'channels'],
} as const satisfies Record<string, [number, ...WorkAxis[]]>;

export type WorkKind = keyof typeof COSTS;
export type WorkCounts = Record<WorkKind, number>;
/** The size of one piece of work against another's, such as a unit's against its tissue's. Default: 1. */
export type WorkShares = Partial<Record<WorkAxis, number>>;

const KINDS = Object.keys(COSTS) as WorkKind[];

export const countsOf = (count: (kind: WorkKind) => number): WorkCounts =>
  Object.fromEntries(KINDS.map((kind) => [kind, count(kind)])) as WorkCounts;

export function shareOfKind(kind: WorkKind, shares?: WorkShares): number {
  const [, ...axes] = COSTS[kind];
  return (axes as WorkAxis[]).reduce((share, axis) => share * (shares?.[axis] ?? 1), 1);
}

export const nominalNs = (counts: Partial<WorkCounts>, shares?: WorkShares): number =>
  KINDS.reduce((sum, kind) => sum + (counts[kind] ?? 0) * COSTS[kind][0] * shareOfKind(kind, shares), 0);
