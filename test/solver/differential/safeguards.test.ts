// The differential test can fail: for each source of error, a case that passes does so no longer once that source goes unmeasured.
import { expect, test } from 'vitest';
import { phantomFromArrays, spinsFrom } from '../../../src/index.js';
import { ERROR_SOURCES } from '../../../src/solver/tissue/accuracy/resolution.js';
import { blob } from '../blob.js';
import { filled, kick, lobe, moduleOf, repeat, scanOf } from '../support.js';
import { drawTrial, trialOf, withoutSafeguard } from './trial.js';

const look = moduleOf({ daq: 32 });

/** A long saturation of a Lorentzian line, whose spins lie at its quantiles. */
function saturatedLine() {
  const [count, t2PrimeMs, relaxation] = [20_000, 10, { t1Ms: 1000, t2Ms: 15 }];
  const saturate = moduleOf({ rho: filled(2000, 0.0073) });
  const scan = scanOf([{ module: saturate, textra: 200_000 }, { module: kick(90) }, { module: look }]);
  const spins = repeat(count, (i) => {
    const dfHz = Math.tan(Math.PI * ((i + 0.5) / count - 0.5)) / (2e-3 * Math.PI * t2PrimeMs);
    return [{ ...relaxation, dfHz, pd: 8 / count }];
  });
  const tissues = [{ ...relaxation, t2PrimeMs, density: [1] }];
  const tissue = phantomFromArrays({ size: [1, 1, 1], voxelMm: 2, tissues });
  return trialOf({ scan }, { tissue, spins: spinsFrom(spins) });
}

/** Pulses that select along x and along z in turn, and together draw a grid finer than each. */
function crossedSlices() {
  const along = (axis: string) =>
    moduleOf({ rho: filled(100, 0.12), [axis]: [...lobe(0.25, 100), ...lobe(-0.25, 50)] });
  const pulses = [along('gx'), along('gz')];
  const scan = scanOf(repeat(40, (i) => [{ module: pulses[i & 1] }, { module: look, textra: 1000 }]));
  const object = blob({ t2Ms: 300, centreMm: [1, 0, 0] });
  return trialOf({ scan }, { tissue: object.tissue(), spins: object.spins([0.27, 3, 0.27]) });
}

const drawn = (seed: number) => () => drawTrial(seed, 60);

const CASES = {
  slice: drawn(38),
  maps: drawn(42),
  states: drawn(60),
  extent: drawn(112),
  readout: drawn(94),
  plane: crossedSlices,
  lineWidth: saturatedLine,
};

test.each(ERROR_SOURCES)('without the measuring of %s, the differential test fails', async (source) => {
  const trial = await CASES[source]();
  expect(await trial(0.01)).toMatchObject({ fault: undefined, warned: false });
  expect((await withoutSafeguard(source, () => trial(0.01))).fault).toBeDefined();
});
