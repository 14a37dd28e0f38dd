import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  describeReconstruction,
  openPfile,
  reconstruct,
  run,
  spinsFrom,
  type Pfile,
  type Scan,
} from '../../src/index.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { scratch } from '../support/cli.js';
import { angle, daqModule, even, fidScan, hardPulse, scanOf, trapezoid } from '../support/scans.js';
import { relativeError } from '../support/signal.js';
import { peakOf, positionOf } from './peak.js';
import * as seq from './sequences.js';

const { FOV, K, KMAX, lines, N, range, spinWarp, step, tr } = seq;
/** On the centre of a voxel, which is 7.5 mm wide. */
const SPIN = { xMm: 30, yMm: -52.5, zMm: 0 };
const AT_SPIN = [30, -52.5, 0];
const near = (mm: number[]) => mm.map((value) => expect.closeTo(value, 0));

async function imageOf(
  scan: Scan,
  spins: object[] = [SPIN],
  options = {},
  runOptions = {},
  reconScan = scan,
) {
  const out = join(scratch(), 'P.7');
  const phantom = spinsFrom(spins.map((spin) => ({ t1Ms: 300, t2Ms: 100, ...spin })));
  await run(scan, { phantom, out, solver: 'reference', force: true, ...runOptions });
  const pfile = await openPfile(out);
  return reconstruct(pfile, reconScan, options).finally(() => pfile.close());
}

/** A spin on a voxel's centre fills that voxel alone. */
function expectPoint(image, mm = AT_SPIN, index = 0) {
  expect(peakOf(image, index).mm).toEqual(near(mm));
  expect(peakOf(image, index).share).toBeGreaterThan(0.98);
}

describe('against the analytic k-space of two Gaussians', () => {
  const BLOBS = [
    { x: -10, y: 5, sigma: 25, height: 1 },
    { x: 45, y: -40, sigma: 10, height: 0.7 },
  ];
  const alongRead = (sample: number) => ((sample + 0.5 - seq.PLATEAU) / 64 - 1) * KMAX;
  const turned = ([x, y]: number[], rad: number) => [
    x * Math.cos(rad) - y * Math.sin(rad),
    x * Math.sin(rad) + y * Math.cos(rad),
  ];

  function pfileOf(scan: Scan, kAt: (view: number, sample: number) => number[]): Pfile {
    const { layout } = predownload(scan);
    const readView = (_coil, _slice, _echo, view) =>
      Int32Array.from(
        range(layout.frameSize).flatMap((sample) => {
          const [kx, ky] = kAt(view - 1, sample);
          const part =
            (f) =>
            (sum, { x, y, sigma, height }) =>
              sum +
              1e4 *
                height *
                sigma ** 2 *
                Math.exp(-2 * (Math.PI * sigma) ** 2 * (kx * kx + ky * ky)) *
                f(-2 * Math.PI * (kx * x + ky * y));
          return [BLOBS.reduce(part(Math.cos), 0), BLOBS.reduce(part(Math.sin), 0)];
        }),
      );
    const header = { ...layout, coils: 1, reversed: false, description: 'from a scanner' };
    return { path: 'P.7', header, readView, close: async () => {} } as Pfile;
  }

  it.each([
    ['Cartesian', spinWarp(), (view, sample) => [alongRead(sample), (view - N / 2) / FOV], 0.001],
    ['radial', seq.radial(), (view, sample) => turned([alongRead(sample), 0], (Math.PI * view) / 51), 0.01],
    ['spiral', seq.spiral(), (view, sample) => turned(seq.spiralK(sample + 0.5), (Math.PI * view) / 2), 0.03],
  ])('a %s scan gives the object', async (_, scan, kAt, tolerance) => {
    const image = await reconstruct(pfileOf(scan, kAt), scan);
    const object = Array.from(image.data, (_, voxel) => {
      const [px, py] = positionOf(image, voxel);
      return BLOBS.reduce(
        (sum, { x, y, sigma, height }) =>
          sum + height * Math.exp(-((px - x) ** 2 + (py - y) ** 2) / (2 * sigma ** 2)),
        0,
      );
    });
    const scale =
      object.reduce((sum, v, i) => sum + v * image.data[i], 0) /
      image.data.reduce((sum, v) => sum + v * v, 0);
    expect(
      relativeError(
        image.data.map((v) => v * scale),
        object,
      ),
    ).toBeLessThan(tolerance);
  });
});

describe('a single spin', () => {
  it('lands in place in a Cartesian scan, in either order of samples', async () => {
    expectPoint(await imageOf(spinWarp()));
    expectPoint(await imageOf(spinWarp(), [SPIN], {}, { reverse: false }));
    expect(peakOf(await imageOf(spinWarp(), [SPIN], { reversed: false })).mm).not.toEqual(near(AT_SPIN));
  });

  it('lands in place in 3D, at a matrix that is no power of two', async () => {
    const rows = range(6).flatMap((z) => lines({ gz: step(z, 6), slice: z }));
    const image = await imageOf(spinWarp(rows), [{ ...SPIN, zMm: 80 }]);
    expect(image.size).toEqual([N, N, 6]);
    expectPoint(image, [30, -52.5, 80]);
  });

  it('lands in place in a slab away from the isocentre', async () => {
    const rows = range(4).flatMap((z) =>
      lines({ gz: 4 * step(z, 4), slice: z + 1 }, { frequency: seq.sliceHz(100, 0.1) }),
    );
    const scan = scanOf([seq.slicePulse(30, 0.1), seq.cartesianReadout()], rows);
    expectPoint(await imageOf(scan, [{ ...SPIN, zMm: 115 }]), [30, -52.5, 115]);
  });

  it('lands in place in a stack of stars', async () => {
    const image = await imageOf(seq.radial(51, 4), [{ ...SPIN, zMm: 60 }], { fovMm: [FOV] });
    expect(image.choices).toMatchObject({ trajectory: 'radial', dimensions: 3 });
    expect(peakOf(image).mm).toEqual(near([30, -52.5, 60]));
  });

  it('lands in place with spokes in every direction', async () => {
    const rows = range(400).flatMap((i) => {
      const [z, rad] = [(i + 0.5) / 400, 2.39996 * i];
      const r = Math.sqrt(1 - z * z);
      const [c, s] = [Math.cos(rad), Math.sin(rad)];
      return tr({ gy: 0, view: i + 1, matrix: [r * c, -s, -z * c, r * s, c, -z * s, z, 0, r].map(even) });
    });
    const image = await imageOf(spinWarp(rows, { version: 3 }), [{ ...SPIN, zMm: 45 }], {
      fovMm: [FOV, FOV, FOV],
    });
    expect(peakOf(image).mm).toEqual(near([30, -52.5, 45]));
  });

  it('has no ghost in EPI with ramp sampling and navigators', async () => {
    const image = await imageOf(seq.echoPlanar(trapezoid((2 * KMAX) / K / 50, 20, 30), 3));
    expectPoint(image);
    expect(image.echoTimesUs).toHaveLength(1);
    expect(image.notes).toEqual([expect.stringContaining('3 of 35 readouts are left out')]);
  });

  it('has no ghost in EPI that takes a row for each line', async () => {
    const gx = [...seq.READ, 0, 0, 0, 0, 0, 0, 0, 0];
    const line = daqModule({ gx, gy: [...seq.pause(seq.READ), ...seq.lobe(1 / FOV, 3)] });
    const before = daqModule({
      file: 'prephase.mod',
      gx: seq.lobe(-seq.areaOf(gx) / 2),
      gy: seq.lobe(-KMAX),
    });
    const train = range(N).map((i) => ({ module: 2, acquire: 1, gx: even(i % 2 ? -1 : 1), view: i + 1 }));
    const scan = scanOf([hardPulse(90), line, { ...before, hasDaq: false }], [{}, { module: 3 }, ...train]);
    const image = await imageOf(scan, [{ ...SPIN, t2Ms: 5000, t1Ms: 5000 }]);
    expect(image.choices.trajectory).toBe('echo-planar');
    expectPoint(image);
  });

  it('lands in place in an oblique slice', async () => {
    const [c, s] = [Math.cos(0.5), Math.sin(0.5)];
    const matrix = [1, 0, 0, 0, c, -s, 0, s, c].map(even);
    const mm = [30, -52.5 * c - 20 * s, -52.5 * s + 20 * c];
    const scan = scanOf(
      [seq.slicePulse(), seq.cartesianReadout()],
      lines({ matrix }, { matrix, frequency: seq.sliceHz(20) }),
      { version: 3 },
    );
    expectPoint(await imageOf(scan, [{ xMm: mm[0], yMm: mm[1], zMm: mm[2] }]), mm);
  });

  it('stays upright when the readout runs along y', async () => {
    const image = await imageOf(spinWarp(lines({ rotation: angle(Math.PI / 2) })));
    expect([image.affine[0], image.affine[5]]).toEqual(near([7.5, 7.5]));
    expectPoint(image);
  });

  it('stays in place under a receive phase that does not follow, unless that is kept', async () => {
    const scan = spinWarp(
      range(N).flatMap((i) => tr({ gy: step(i), view: i + 1 }, { transmitPhase: angle(Math.PI * i) })),
    );
    const image = await imageOf(scan);
    expectPoint(image);
    expect(image.notes).toEqual([expect.stringContaining('--keep-phase')]);
    expectPoint(await imageOf(scan, [SPIN], { keepPhase: true }), [30, -52.5 + FOV / 2, 0]);
  });
});

describe('which acquisitions form an image', () => {
  it('orders slices by position, whatever their slots', async () => {
    const rows = [10, -10, 0, 20].flatMap((mm, slice) => lines({ slice }, { frequency: seq.sliceHz(mm) }));
    const image = await imageOf(scanOf([seq.slicePulse(), seq.cartesianReadout()], rows), [
      { ...SPIN, zMm: 10 },
    ]);
    expect(image.size).toEqual([N, N, 4]);
    expectPoint(image, [30, -52.5, 10]);
    expect(describeReconstruction(image)).toContain('4 slices, 10 mm apart, from -10 mm');
  });

  it('separates the echoes of one readout, which decay with T2', async () => {
    const image = await imageOf(scanOf([hardPulse(30), seq.cartesianReadout(3)], lines()), [
      { ...SPIN, t2Ms: 5 },
    ]);
    const spacingUs = 4 * seq.READ.length;
    expect(image.echoTimesUs.map((us) => us - image.echoTimesUs[0])).toEqual([0, spacingUs, 2 * spacingUs]);
    expect(peakOf(image, 2).value / peakOf(image, 0).value).toBeCloseTo(Math.exp((-2 * spacingUs) / 5000), 2);
    expectPoint(image, AT_SPIN, 1);
  });

  it('takes echo slots for echoes only where they hold the same k', async () => {
    const split = lines().map((row, i) => ({ ...row, echo: i < N ? 0 : 1 }));
    expect((await imageOf(spinWarp(split))).echoTimesUs).toHaveLength(1);
    expect((await imageOf(spinWarp([...lines(), ...lines({ echo: 1 })]))).echoTimesUs).toHaveLength(2);
  });

  it('splits repeats into volumes, in turn or interleaved, and leaves calibration lines out', async () => {
    const weak = { rho: even(1 / 3) };
    const calibration = range(3).flatMap((i) => tr({ gy: 0, slice: 0, view: i + 1 }, { rho: even(0.1) }));
    const [first, second] = [lines(), lines({ slice: 2 }, weak)];
    const interleaved = range(N).flatMap((i) =>
      [first, second].flatMap((rows) => rows.slice(2 * i, 2 * i + 2)),
    );
    for (const rows of [[...calibration, ...first, ...second], interleaved]) {
      const image = await imageOf(spinWarp(rows));
      expect(image.volumes).toBe(2);
      expectPoint(image);
      expect(peakOf(image, 1).value / peakOf(image, 0).value).toBeCloseTo(Math.sin(Math.PI / 18) / 0.5, 2);
    }
  });

  it('uses the last write to a slot, and adds up what is accumulated', async () => {
    expectPoint(await imageOf(spinWarp([...lines({ gy: 0 }), ...lines()])));
    const [once, twice] = await Promise.all(
      [lines(), [...lines(), ...lines({ acquire: 2 })]].map((rows) =>
        imageOf(spinWarp(rows, { version: 3 }), [SPIN], {}, { gain: 1e4 }),
      ),
    );
    expect(twice.volumes).toBe(1);
    expect(peakOf(twice).value / peakOf(once).value).toBeCloseTo(2, 2);
  });

  it('combines coils by the root sum of squares', async () => {
    const values = await Promise.all(
      [undefined, 1, 2, 3].map(
        async (coil) => peakOf(await imageOf(spinWarp(), [SPIN], { coil }, { coils: 3 })).value,
      ),
    );
    expect(values[0] / Math.hypot(...values.slice(1))).toBeCloseTo(1, 5);
  });

  it('follows the overrides', async () => {
    const scan = spinWarp([...lines(), ...lines({ slice: 2 })]);
    const samples = { first: seq.PLATEAU + 33, last: seq.PLATEAU + 96 };
    const image = await imageOf(scan, [SPIN], {
      fovMm: [120, FOV],
      matrix: [16, 96],
      samples,
      acquisitionsPerImage: 2 * N,
    });
    expect(image).toMatchObject({
      size: [16, 96, 1],
      volumes: 1,
      choices: { samples, acquisitionsPerImage: 2 * N },
    });
    expect(peakOf(image).mm).toEqual(near(AT_SPIN));
    expect((await imageOf(scan, [SPIN], { rows: { first: 2 * N + 1, last: Infinity } })).volumes).toBe(1);
  });
});

describe('refusals', () => {
  it.each([
    ['no readout passes through k-space', fidScan(), {}],
    ['only one direction', spinWarp(lines({ gy: 0 })), {}],
    ['no pulse excites', spinWarp(lines({}, { rho: 0 })), {}],
    ['there is no volume 2', spinWarp(), { volume: 2 }],
    ['there is no coil 2', spinWarp(), { coil: 2 }],
    ['there is no sample 9999', spinWarp(), { samples: { first: 1, last: 9999 } }],
    ['the matrix is 0', spinWarp(), { matrix: [0] }],
    ['too large to grid', spinWarp(), { fovMm: [1e5] }],
    ['aborted', spinWarp(), { signal: AbortSignal.abort() }],
  ])('says: %s', async (message, scan, options) => {
    await expect(imageOf(scan, [SPIN], options)).rejects.toThrow(message);
  });

  it('refuses the Pfile of another scan', async () => {
    await expect(imageOf(spinWarp(), [SPIN], {}, {}, seq.spiral())).rejects.toThrow(
      /not from this scan.*samples in a view/,
    );
    await expect(imageOf(seq.radial(), [SPIN], {}, {}, spinWarp())).rejects.toThrow(
      "52 views against the scan's 32",
    );
  });
});
