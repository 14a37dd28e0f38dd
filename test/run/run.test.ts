import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, simulate, spinsFrom, type Diagnostic, type Stage } from '../../src/index.js';
import { demandRoom } from '../../src/run/limits.js';
import { scratch } from '../support/cli.js';
import { daqModule, fidScan, hardPulse, scanOf } from '../support/scans.js';
import { readNpy, readPfile, refusal, slotScan, spins, viewScan } from './fixtures.js';

const phantom = spins(5);
const rulesOf = ({ diagnostics }: { diagnostics: Diagnostic[] }) => diagnostics.map(({ rule }) => rule);

test('simulate gives what --raw holds, noise included', async () => {
  const raw = join(scratch(), 'raw.npy');
  const options = { phantom, coils: 3, noise: 0.1, seed: 4 };
  const { acquisitions, coils, samples, data } = await simulate(viewScan(4), options);
  await run(viewScan(4), { ...options, out: false, raw, gain: 7 });
  expect(readNpy(raw)).toMatchObject({ shape: [acquisitions, coils, samples], data });
});

test('progress rises to 1 in each stage, and diagnostics come before the solver', async () => {
  const events: [Stage | 'diagnostic', number][] = [];
  const result = await run(slotScan([{}, {}]), {
    phantom,
    out: join(scratch(), 'P.7'),
    onProgress: (fraction, stage) => events.push([stage, fraction]),
    onDiagnostic: () => events.push(['diagnostic', 1]),
  });
  expect([...new Map(events)]).toEqual([
    ['diagnostic', 1],
    ['solving', 1],
    ['writing', 1],
  ]);
  expect(events.filter(([kind]) => kind === 'diagnostic').length).toBe(result.diagnostics.length);
});

test.each(['solving', 'writing', 'imaging'])(
  'a stop while %s leaves the earlier files and nothing else',
  async (at) => {
    const folder = scratch();
    const [out, raw, report] = ['P.7', 'new/raw.npy', 'report.html'].map((name) => join(folder, name));
    writeFileSync(out, 'earlier');
    const stopper = new AbortController();
    const onProgress = (_: number, stage: Stage) => stage === at && stopper.abort();
    const call = run(viewScan(4), { phantom, out, raw, report, signal: stopper.signal, onProgress });
    await expect(call).rejects.toMatchObject({ name: 'AbortError' });
    expect(readdirSync(folder)).toEqual(['P.7']);
    expect(readFileSync(out, 'utf8')).toBe('earlier');
  },
);

test('force plays on past an error with a meaning, and not past one without', async () => {
  const misnamed = viewScan(2);
  misnamed.modules[0].file = 'pulse.mod';
  expect((await refusal(simulate(misnamed, { phantom })))[0].rule).toBe('required-name');
  const forced = await simulate(misnamed, { phantom, force: true });
  expect(rulesOf(forced)).toContain('required-name');
  expect(forced.data).toEqual((await simulate(viewScan(2), { phantom })).data);
  const broken = slotScan([{}, { module: 9 }]);
  expect((await refusal(simulate(broken, { phantom, force: true })))[0].rule).toBe('module-index');
});

test('a scan that acquires nothing says so, and gives empty data', async () => {
  const [out, raw] = ['P.7', 'raw.npy'].map((name) => join(scratch(), name));
  const result = await run(slotScan([{ acquire: 0 }]), { phantom, out, raw });
  expect(rulesOf(result).filter((rule) => rule === 'no-acquisition')).toHaveLength(1);
  expect(readNpy(raw).shape).toEqual([0, 1, 32]);
  expect(readPfile(out).data).toEqual(new Int16Array(2 * 32 * 2 * 3));
});

test('a scan that excites nothing says so', async () => {
  const scan = scanOf([hardPulse(90), daqModule()], [{ rho: 0 }, { module: 2, acquire: 1 }]);
  const result = await run(scan, { phantom, out: join(scratch(), 'P.7') });
  expect(rulesOf(result)).toContain('no-signal');
  expect(result.pfile).toMatchObject({ peak: 0, gain: 1 });
});

test('a signal past single precision is refused, not stored as zeros', async () => {
  const huge = spinsFrom(Array(8).fill({ xMm: 0, yMm: 0, zMm: 0, pd: 1e38 }));
  const folder = scratch();
  const found = await refusal(run(fidScan(), { phantom: huge, out: join(folder, 'P.7') }));
  expect(found[0].rule).toBe('signal-range');
  expect(readdirSync(folder)).toEqual([]);
});

test('a scan that forms no image keeps its Pfile and its report, and says why', async () => {
  const folder = scratch();
  const [out, image, report] = ['P.7', 'image.png', 'report.html'].map((name) => join(folder, name));
  const result = await run(fidScan(), { phantom, out, image, report });
  expect(result.diagnostics.at(-1)).toMatchObject({ rule: 'no-image', severity: 'warning', file: image });
  expect(result.image).toBeUndefined();
  expect(readdirSync(folder)).toEqual(['P.7', 'report.html']);
});

test.each([
  [{ maxSlice: 2000, maxEcho: 15, maxView: 32_000 }, 'the Pfile would take'],
  [{ maxView: 32_767 }, 'cannot hold 32768 views'],
  [{ maxSlice: 32_767 }, 'cannot hold 32768 slices'],
])('a header with %o is refused before solving', async (maxima, words) => {
  const scan = fidScan({ samples: 1000 });
  Object.assign(scan.loop, maxima);
  const folder = scratch();
  const onProgress = () => expect.unreachable();
  const found = await refusal(run(scan, { phantom, out: join(folder, 'P.7'), onProgress }));
  expect(found[0].rule).toBe('too-large');
  expect(found[0].message).toContain(words);
  expect(readdirSync(folder)).toEqual([]);
});

test('simulate refuses a signal that memory would not hold', async () => {
  const call = simulate(fidScan({ views: 600, samples: 32_000 }), { phantom, coils: 32 });
  expect(await refusal(call)).toMatchObject([
    { rule: 'too-large', remedy: expect.stringContaining('run()') },
  ]);
});

test('files that cannot fit their disk are refused', () => {
  const path = join(scratch(), 'P.7');
  expect(() => demandRoom([{ path, bytes: 1 }])).not.toThrow();
  expect(() => demandRoom([{ path, bytes: 2 ** 62 }])).toThrow('too full');
});

test.each([{ raw: 'x.txt' }, { image: 'x.jpg' }])('%o is refused before solving', async (names) => {
  const options = {
    phantom,
    out: join(scratch(), 'P.7'),
    onProgress: () => expect.unreachable(),
    ...names,
  };
  expect(await refusal(run(viewScan(1), options))).toMatchObject([{ rule: 'setting' }]);
});
