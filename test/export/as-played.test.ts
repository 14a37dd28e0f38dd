import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, convertToSeq, diff, FULL_SCALE, GAMMA_HZ_PER_GAUSS, play } from 'toppe-sim';
import { describe, expect, it } from 'vitest';
import spinEcho from '../../sims/spin-echo.js';
import { scratch } from '../support/cli.js';
import { angle, constant, daqModule, hardPulse, rfModule, scanOf } from '../support/scans.js';
import { exported, plainTrs, trScan } from './support.js';

const labelsOf = ({ sequence }) => sequence.blocks.flatMap(({ labels }) => labels ?? []);

describe('a scan as a Pulseq file', () => {
  it("is version 1.5, signed, in Pulseq's units and with its sense of phase", async () => {
    const scan = trScan([[{ transmitPhase: angle(1) }, { receivePhase: angle(2), gx: -FULL_SCALE }]]);
    const { text, sequence } = await exported(scan);
    expect(text).toContain('[VERSION]\nmajor 1\nminor 5\nrevision 0\n');
    const [body, signature] = text.split('\n[SIGNATURE]');
    expect(signature).toContain(`Hash ${createHash('md5').update(body).digest('hex')}`);

    const [lead, pulse, , readout] = sequence.blocks;
    // The gradients start 224 µs into the row, and the pulse's first sample is silent.
    expect(lead.durationNs).toBe(228_000);
    expect(pulse.rf.amplitudeHz).toBeCloseTo(30 / 360 / 400e-6, 4);
    expect([pulse.rf.use, pulse.rf.centreNs]).toEqual(['e', 200_000]);
    expect(pulse.rf.phaseRad).toBeCloseTo(2 * Math.PI - 1, 3);
    expect(readout.adc).toMatchObject({ samples: 104, dwellNs: 4000 });
    expect(readout.adc.phaseRad).toBeCloseTo(2 * Math.PI - 2, 3);
    expect(readout.gradients[0].amplitudeHzPerM / (-0.5 * 100 * GAMMA_HZ_PER_GAUSS)).toBeCloseTo(1, 3);
  });

  it('shares its shapes between rows that are scaled and turned', async () => {
    const trs = plainTrs(20).map((_, i) => [{}, { gy: 1000 * i, rotation: angle(0.3 * i) }]);
    const { shapes, text } = await exported(trScan(trs));
    expect(shapes).toBe(4);
    expect(text).toMatch(/revision 1\n[^]*RequiredExtensions ROTATIONS\n/);
  });

  it("states a spin echo's uses and field of view, and keeps its figures", async () => {
    const scan = spinEcho();
    const { sequence, written } = await exported(scan);
    const uses = sequence.blocks.flatMap(({ rf }) => rf?.use ?? []);
    expect(uses.slice(0, 6).join('')).toBe('errrre');
    const { axes } = check(scan).summary.kSpace;
    axes.forEach(({ fovMm }, i) => expect(sequence.fovMm[i]).toBeCloseTo(fovMm, 0));
    const { same, effects } = diff(scan, written);
    expect([same, effects.filter(({ changed }) => changed)]).toEqual([true, []]);
  });

  it('gives each pulse of a module its own event and use', async () => {
    const b1 = [0, ...constant(50, 0.25), ...constant(300, 0), ...constant(110, 0.25), 0];
    const scan = scanOf([rfModule({ b1 }), daqModule()], [{ module: 1 }, { module: 2, acquire: 1 }]);
    const { sequence, written } = await exported(scan);
    expect(sequence.blocks.flatMap(({ rf }) => rf?.use ?? [])).toEqual(['e', 'r']);
    expect(diff(scan, written).same).toBe(true);
  });

  it('labels slots, dummy shots, averages and repeats', async () => {
    const slots = (rows, version = 2) =>
      exported(
        trScan(
          rows.map((row) => [{}, row]),
          { version },
        ),
      );
    expect(labelsOf(await slots([{ view: 1 }, { view: 1 }, { view: 3, echo: 1, slice: 2 }]))).toEqual([
      { LIN: 0, ECO: 0, SLC: 0, OFF: 1 },
      { LIN: 0, ECO: 0, SLC: 0, OFF: 0 },
      { LIN: 2, ECO: 1, SLC: 1, OFF: 0 },
    ]);
    const added = await slots(
      [1, 2, 2].map((acquire) => ({ view: 1, acquire })),
      3,
    );
    expect(labelsOf(added).map(({ AVG }) => AVG)).toEqual([0, 1, 2]);
    const repeated = await slots([1, 2, 1, 2].map((view) => ({ view })));
    expect(labelsOf(repeated).map(({ REP }) => REP)).toEqual([0, 0, 1, 1]);
  });

  it('keeps waits that are off the raster, and resamples nothing after them', async () => {
    const scan = trScan([1, 2, 3, 4003].map((textra) => [{ textra }, { textra }]));
    const { written, text } = await exported(scan);
    expect(text).toContain('BlockDurationRaster 1e-06');
    expect(diff(scan, written, { tolerances: { timeUs: 0, gradientMtPerM: 1e-6 } }).differences).toEqual([]);
  });

  it('waits for heartbeats and sends triggers when the scan does', async () => {
    const modules = [hardPulse(30, 100, { triggerUs: 120 }), daqModule()];
    const tr = [
      { module: 1, triggerIn: 1, triggerOut: 1 },
      { module: 2, acquire: 1, textra: 1000 },
    ];
    const scan = scanOf(modules, [...tr, ...tr], { version: 5 });
    const { written, sequence } = await exported(scan);
    expect(sequence.durationNs).toBeLessThan(10e6);
    const outputs = (of) =>
      [...play(of)].filter(({ type }) => type === 'trigger-out').map(({ timeUs }) => timeUs);
    expect([outputs(scan), outputs(written)]).toEqual([
      [120, 1_000_120],
      [120, 1_000_120],
    ]);
  });

  it('plays a matrix that mirrors or shears', async () => {
    const F = FULL_SCALE;
    const matrices = [[0, F, 0, F, 0, 0, 0, 0, F], [F, F / 2, 0, 0, F / 2, 0, 0, F / 2, F], constant(9, 0)];
    const scan = trScan(
      matrices.map((matrix) => [{}, { matrix }]),
      { version: 3 },
    );
    expect(diff(scan, (await exported(scan)).written).differences).toEqual([]);
  });

  it("keeps the file's name from breaking its line", async () => {
    const path = join(scratch(), 'a b # [BLOCKS].seq');
    await convertToSeq(trScan(plainTrs(1)), path);
    expect(readFileSync(path, 'utf8')).toContain('\nName a_b____BLOCKS_\n');
  });

  it('is refused, with nothing written, where a row names no module or the scan is not TOPPE', async () => {
    const path = join(scratch(), 'refused.seq');
    await expect(convertToSeq(trScan([[{ module: 9 }, {}]]), path)).rejects.toThrow('[module-index]');
    await expect(convertToSeq((await exported(trScan(plainTrs(1)))).written, path)).rejects.toThrow(
      'no TOPPE scan',
    );
    expect(existsSync(path)).toBe(false);
  });
});
