import type { Summary } from '../checks/index.js';
import { resolveImperfections } from '../interpreter/imperfections.js';
import { apply, type Matrix3 } from '../math/vector.js';
import { isBuiltin } from '../phantom/builtin/catalogue.js';
import { gridForScan } from '../phantom/builtin/resolution.js';
import { finding } from '../phantom/findings.js';
import { voxelEdgesMm, type Triple } from '../phantom/grid.js';
import { loadPhantom } from '../phantom/load.js';
import type { Phantom } from '../phantom/model.js';
import { asTissue } from '../phantom/samples/as-tissue.js';
import { validatePhantom } from '../phantom/validate.js';
import { prescriptionOf } from '../physics/gradients.js';
import { inputError, type Diagnostic } from '../scan/diagnostic.js';
import { DEFAULT_PHANTOM, type PlayOptions } from './options.js';
import { spoilerWarnings } from './spoiling.js';

export interface ChosenPhantom {
  phantom: Phantom;
  /** Of a built-in phantom. */
  voxelMm?: Triple;
  diagnostics: Diagnostic[];
}

export const describeVoxel = (edgesMm: Triple): string =>
  `${(edgesMm.every((mm) => mm === edgesMm[0]) ? [edgesMm[0]] : edgesMm).join(' × ')} mm`;

/** Whether the phantom's grid is to be chosen for the scan. */
export const followsScan = ({ phantom = DEFAULT_PHANTOM, voxelMm }: PlayOptions): boolean =>
  isBuiltin(phantom) && voxelMm === undefined;

const prescriptionIn = ({ rotationDeg }: PlayOptions): Matrix3 =>
  prescriptionOf(resolveImperfections({ rotationDeg }));

async function builtin(name: string, options: PlayOptions, summarise: () => Summary): Promise<ChosenPhantom> {
  const { voxelMm, neededMm } =
    options.voxelMm === undefined
      ? gridForScan(
          (summarise().kSpace?.axes ?? []).map((axis) => ({
            ...axis,
            direction: apply(prescriptionIn(options), axis.direction),
          })),
        )
      : { voxelMm: voxelEdgesMm(options.voxelMm) };
  const diagnostics: Diagnostic[] = [];
  if (neededMm) {
    const message = `the scan resolves ${describeVoxel(neededMm)}, and the phantom's grid is ${describeVoxel(voxelMm)}, so outer k-space is empty`;
    const remedy = `for a finer grid, which takes more time and memory, give --voxel ${neededMm.join()}`;
    diagnostics.push(finding('note', 'phantom-coarse', message, { remedy }));
  }
  return { phantom: await loadPhantom(name, { voxelMm, signal: options.signal }), voxelMm, diagnostics };
}

function given(phantom: Phantom, options: PlayOptions): Phantom {
  validatePhantom(phantom);
  if (options.voxelMm !== undefined) {
    throw inputError('setting', 'voxelMm sets the grid of a built-in phantom that is given by its name', {
      remedy: 'leave it out, or pass it to builtinPhantom',
    });
  }
  return options.asTissue && phantom.kind === 'spins' ? asTissue({ spins: phantom }, phantom.name) : phantom;
}

/** The phantom that a run's options name, and what to say of it for the scan that `summarise` describes. */
export async function choosePhantom(options: PlayOptions, summarise: () => Summary): Promise<ChosenPhantom> {
  const { phantom: wanted = DEFAULT_PHANTOM } = options;
  if (isBuiltin(wanted)) return builtin(wanted, options, summarise);
  const phantom = typeof wanted === 'string' ? await loadPhantom(wanted, options) : given(wanted, options);
  const unspoiled =
    phantom.kind === 'spins' ? spoilerWarnings(phantom, summarise, prescriptionIn(options)) : [];
  return { phantom, diagnostics: [...(phantom.diagnostics ?? []), ...unspoiled] };
}
