export const DEFAULT_TOLERANCE = 0.01;

/** How the one tolerance is shared out among the method's approximations. docs/solvers.md explains each. */
export interface Accuracy {
  tolerance: number;
  /** The error of interpolating between classes. */
  classes: number;
  /** The error of sampling a slice's profile. */
  subdivision: number;
  /** The error of interpolating in k, and in time under a B0 map. */
  gridding: number;
  timeNodes: number;
  /** What may be left out when an echo is expanded in a plane's basis, against the window's strongest echo. */
  basis: number;
  /** Tissue that no pulse tips by this part of its flip angle is left out. */
  excitation: number;
  /** States this close, in radians across the object, are one. */
  mergeRad: number;
  /** The size below which a state is dropped at first, for a flip angle that is not small. */
  floor: number;
  /** Scales the budgets at which the solver stops refining and warns. */
  effort: number;
}

export function accuracyFor(tolerance: number): Accuracy {
  return {
    tolerance,
    classes: tolerance / 4,
    subdivision: tolerance / 2,
    gridding: tolerance / 5,
    timeNodes: tolerance / 4,
    basis: tolerance / 20,
    excitation: tolerance / 50,
    mergeRad: tolerance / 2,
    floor: tolerance / 100,
    effort: DEFAULT_TOLERANCE / tolerance,
  };
}
