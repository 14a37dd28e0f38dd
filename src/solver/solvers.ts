import type { Phantom } from '../phantom/model.js';
import { inputError } from '../scan/diagnostic.js';
import type { SolveOptions } from './api.js';
import { pointSolver } from './points/solver.js';
import { referenceSolver } from './reference/reference.js';
import type { Method, Solver } from './solver.js';
import { tissueSolver } from './tissue/solver.js';

export const SOLVERS: Record<Method, Solver> = {
  reference: referenceSolver,
  points: pointSolver,
  tissue: tissueSolver,
};

export function methodFor(phantom: Phantom, { solver }: SolveOptions): Method {
  if (phantom.kind === 'spins') return solver === 'reference' ? 'reference' : 'points';
  if (solver !== 'reference') return 'tissue';
  throw inputError(
    'setting',
    `the reference solver takes point spins, and "${phantom.name}" is continuous tissue`,
    { remedy: 'give --phantom a table of spins, or leave out --solver' },
  );
}
