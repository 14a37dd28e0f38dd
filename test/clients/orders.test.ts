// Drawn orders of lines, which two outside programs must sort into the object by our counters and flags alone.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadScan, run, spinsFrom } from 'toppe-sim';
import { centric, FOV_MM, greText, steps, type Line } from '../encoding/sequences.js';
import { IDEAL, saved } from '../encoding/support.js';
import { range } from '../pulseq/seq-writer.js';
import { client, python } from './support.js';

const MATRIX = 16;
const VOXEL_MM = FOV_MM / MATRIX;
const SLICES_MM = [-15, 15];
const [DWELL_US, T2_MS] = [40, 6];
const RUNS = Number(process.env.TOPPE_SIM_ORDERS ?? 16);

const ORDERS = {
  rising: (kys: number[]) => kys,
  descending: (kys: number[]) => kys.toReversed(),
  centric,
  shuffled: (kys: number[]) => kys.toSorted((a, b) => Math.sin(99 * a) - Math.sin(99 * b)),
};
const voxel = fc.tuple(fc.integer({ min: -7, max: 7 }), fc.integer({ min: -7, max: 7 }));
const designs = fc.record({
  order: fc.constantFrom(...(Object.keys(ORDERS) as (keyof typeof ORDERS)[])),
  /** Whether k runs from +N/2, and not from −N/2. */
  mirrored: fc.boolean(),
  /** The lines that partial Fourier leaves out. */
  lacking: fc.constantFrom(0, 3, 4),
  acceleration: fc.constantFrom(1, 2, 3),
  calibrated: fc.boolean(),
  oversampling: fc.constantFrom(1, 2),
  noise: fc.boolean(),
  navigators: fc.boolean(),
  labelled: fc.boolean(),
  averages: fc.constantFrom(1, 2),
  repetitions: fc.constantFrom(1, 2),
  /** One spin in each slice. */
  spins: fc.array(voxel, { minLength: 1, maxLength: 2 }),
});
type Design = typeof designs extends fc.Arbitrary<infer Drawn> ? Drawn : never;

function kysOf({ lacking, acceleration, calibrated, mirrored }: Design) {
  const taken = steps(lacking - 8, 7).filter(
    (ky) => ky % acceleration === 0 || (calibrated && Math.abs(ky) < 3),
  );
  return taken.map((ky) => (mirrored ? 0 - ky : ky));
}

/** Without labels, nothing tells an average from a repetition. */
const seriesOf = ({ labelled, averages, repetitions }: Design) =>
  labelled ? { averages, repetitions } : { averages: 1, repetitions: averages * repetitions };

function linesOf(design: Design): Line[] {
  const { labelled, acceleration, calibrated, spins, mirrored } = design;
  const line = (ky: number, SLC: number, more: Record<string, number>): Line => ({
    ky,
    sliceMm: SLICES_MM[SLC],
    labels: labelled
      ? { LIN: 8 + (mirrored ? -ky : ky), SLC, NAV: 0, NOISE: 0, REF: 0, IMA: 0, ...more }
      : {},
  });
  const lines = range(design.repetitions).flatMap((REP) =>
    range(design.averages).flatMap((AVG) => [
      ...(design.navigators && labelled ? [line(0, 0, { NAV: 1 })] : []),
      ...ORDERS[design.order](kysOf(design)).flatMap((ky) => {
        const REF = Number(calibrated && acceleration > 1 && Math.abs(ky) < 3);
        return spins.map((_, SLC) =>
          line(ky, SLC, { REP, AVG, REF, IMA: REF * Number(ky % acceleration === 0) }),
        );
      }),
    ]),
  );
  return design.noise ? [{ ...line(0, 0, { NOISE: 1 }), noise: true }, ...lines] : lines;
}

/** The image of a decaying point under the samples that were taken, with its peak at 1: x runs fastest. */
function pointSpread(design: Design, [x, y]: number[]) {
  const spread = (ks: number[], weightOf: (i: number) => number, voxels: number) => {
    const sum = (part: (rad: number) => number) =>
      ks.reduce((total, k, i) => total + weightOf(i) * part((2 * Math.PI * k * voxels) / MATRIX), 0);
    return Math.hypot(sum(Math.cos), sum(Math.sin));
  };
  const kxs = range(MATRIX * design.oversampling).map((i) => i / design.oversampling);
  const at = (dx: number, dy: number) =>
    spread(kxs, (i) => Math.exp((-i * DWELL_US) / (1000 * T2_MS)), dx) * spread(kysOf(design), () => 1, dy);
  return range(MATRIX ** 2).map((i) => at((i % MATRIX) - 8 - x, (i >> 4) - 8 - y) / at(0, 0));
}

function errorOf(image: number[], expected: number[]) {
  const peak = Math.max(...image);
  return Math.max(...image.map((value, i) => Math.abs(value / peak - expected[i])));
}

/**
 * ismrmrd_recon_cartesian_2d knows no flag and no counter but step 1, so it is given one image's acquisitions at a time.
 * Its images follow phase_dir, and are turned here to run along +y.
 */
const SPLIT = `
import h5py, shutil, subprocess
table = h5py.File('k.h5')['dataset/data'][:]
head = table['head']
aside = sum(1 << flag - 1 for flag in (19, 23, 24, 27))
keys = np.stack([head['idx'][name] for name in ('average', 'repetition', 'slice')], 1)
imaging = head['flags'] & np.uint64(aside) == 0
result = dict(keys=np.unique(keys[imaging], axis=0), images=[], lines=[], centres=np.unique(head['center_sample'][imaging]))
for key in result['keys']:
    own = table[imaging & (keys == key).all(1)]
    shutil.copy('k.h5', 'one.h5')
    with h5py.File('one.h5', 'r+') as file:
        del file['dataset/data']
        file['dataset'].create_dataset('data', data=own, maxshape=(None,))
    subprocess.run(['ismrmrd_recon_cartesian_2d', 'one.h5'], check=True, capture_output=True)
    with h5py.File('one.h5') as file:
        image = file['dataset/cpp/data'][0, 0, 0]
    forward = own['head']['phase_dir'][0, 1] < 0
    result['images'].append((image if forward else np.roll(image[::-1], 1, 0)).ravel())
    result['lines'].append(len(own))`;

function bartImages(folder: string) {
  // BART's gridding is 2 % off where k reaches the edge of its grid, so that is made twice as fine.
  const fine = 2 * MATRIX;
  client('bart', ['nufft', '-a', '-d', `${fine}:${fine}:1`, 'k_readout_k', 'k_readout', 'image'], folder);
  const sizes = readFileSync(join(folder, 'image.hdr'), 'utf8').split('\n')[1].split(' ').map(Number);
  const values = new Float32Array(new Uint8Array(readFileSync(join(folder, 'image.cfl'))).buffer);
  const sizeAt = (i: number) => Math.hypot(values[2 * i], values[2 * i + 1]);
  const images = range(values.length / 2 / fine ** 2).map((n) =>
    range(MATRIX ** 2).map((i) => sizeAt(n * fine ** 2 + 2 * fine * (i >> 4) + 2 * (i % MATRIX))),
  );
  return { images, repetitions: sizes[10], slices: sizes[13], averages: sizes[14] };
}

test('ismrmrd_recon_cartesian_2d and bart recover the object from any order of lines', async () => {
  const worst = { ismrmrd: 0, bart: 0 };
  const recovers = async (design: Design) => {
    const { spins, oversampling } = design;
    const path = saved(greText(linesOf(design), { oversampling, dwellUs: DWELL_US, spoiling: true }));
    const [folder, scan] = [dirname(path), await loadScan(path, IDEAL)];
    const phantom = spinsFrom(
      spins.map(([x, y], i) => ({
        xMm: x * VOXEL_MM,
        yMm: y * VOXEL_MM,
        zMm: SLICES_MM[i],
        t1Ms: 6,
        t2Ms: T2_MS,
      })),
    );
    for (const name of ['k.h5', 'k.cfl'])
      await run(scan, { ...IDEAL, phantom, out: false, raw: join(folder, name), threads: 1 });
    const { averages, repetitions } = seriesOf(design);
    const expected = spins.map((spin) => pointSpread(design, spin));

    const { keys, images, lines, centres } = python(SPLIT, folder);
    expect(keys).toEqual(
      range(averages).flatMap((a) => range(repetitions).flatMap((r) => spins.map((_, s) => [a, r, s]))),
    );
    expect([lines, centres]).toEqual([keys.map(() => kysOf(design).length), [8 * oversampling]]);
    keys.forEach(
      ([, , slice], i) => (worst.ismrmrd = Math.max(worst.ismrmrd, errorOf(images[i], expected[slice]))),
    );

    const bart = bartImages(folder);
    expect(bart).toMatchObject({ averages, repetitions, slices: spins.length });
    bart.images.forEach((image, n) => {
      const slice = Math.floor(n / repetitions) % spins.length;
      worst.bart = Math.max(worst.bart, errorOf(image, expected[slice]));
    });
    expect(Math.max(worst.ismrmrd, worst.bart), JSON.stringify(worst)).toBeLessThan(0.001);
  };
  await fc.assert(fc.asyncProperty(designs, recovers), { seed: 13, numRuns: RUNS, endOnFailure: true });
  console.info(`largest error against the peak: ${JSON.stringify(worst)}`);
});
