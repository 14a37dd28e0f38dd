// The expected values are worked by hand from the formulas in docs/reference/interpreter.md.
import { describe, expect, it } from 'vitest';
import { predownload } from '../../src/interpreter/predownload.js';
import { scanOf } from '../support/scans.js';
import { daq, EACH_ONCE, eventsOf, rf, rowDurations, spoiler, trio } from './support.js';

describe.each([
  // version, profile, the three rows, their minima, RF asked for 1001 µs with textra 5, RF with textra 102
  [1, 'guide', [884, 688, 488], [882, 688, 488], 1009, 986],
  [2, 'guide', [884, 688, 488], [882, 688, 488], 1009, 986],
  [2, 'toolbox', [896, 700, 500], [882, 688, 488], 1016, 988],
  [2, 'interpreter', [904, 708, 508], [894, 700, 500], 1012, 994],
  [2, 'ideal', [400, 200, 100], [400, 200, 100], 1006, 502],
  [3, 'guide', [656, 588, 276], [642, 574, 264], 1016, 748],
  [4, 'guide', [576, 556, 276], [576, 554, 276], 1008, 680],
  [5, 'guide', [596, 572, 276], [596, 570, 276], 1008, 700],
  [6, 'guide', [516, 316, 216], [400, 200, 100], 1117, 516],
  [6, 'ideal', [400, 200, 100], [400, 200, 100], 1006, 502],
])('version %i under %s', (version, timing, rows, minima, askedUs, extendedUs) => {
  it('times each kind of module', () => {
    expect(rowDurations(trio(version), { timing })).toEqual(rows);
    const created = eventsOf('createseq', trio(version), { timing });
    expect(created.map(({ minimumUs }) => minimumUs)).toEqual(minima);
  });

  it('takes a longer duration, and textra', () => {
    const scan = scanOf([rf({ durationUs: 1001 }), rf()], [{ textra: 5 }, { module: 2, textra: 102 }], {
      version,
    });
    expect(rowDurations(scan, { timing })).toEqual([askedUs, extendedUs]);
  });
});

it('follows the guide by default', () => {
  expect(rowDurations(trio(2))).toEqual([884, 688, 488]);
});

it.each([3, 4, 5, 6])('version %i has one rule for all profiles but ideal', (version) => {
  for (const timing of ['toolbox', 'interpreter']) {
    expect(rowDurations(trio(version), { timing })).toEqual(rowDurations(trio(version)));
  }
});

it('takes a negative textra or duration as 0', () => {
  expect(rowDurations(scanOf([rf({ durationUs: -8 })], [{ textra: -100 }]))).toEqual([884]);
});

it.each([
  // version, profile, gradient starts, window starts, the lag that lengthens each row
  [2, 'guide', [224, 224, 224], [320, 344], [94, 100, 0]],
  [2, 'toolbox', [224, 224, 224], [320, 344], [94, 100, 0]],
  [2, 'interpreter', [224, 224, 224], [320, 344], [94, 100, 0]],
  [2, 'ideal', [0, 0, 0], [0, 20], [0, 0, 0]],
  [3, 'guide', [0, 128, 0], [80, 232], [78, 84, 0]],
  [4, 'guide', [0, 108, 0], [120, 212], [0, 72, 0]],
  [5, 'guide', [0, 108, 0], [140, 228], [20, 88, 0]],
  [6, 'guide', [0, 0, 0], [40, 20], [0, 0, 0]],
])('version %i under %s places gradients and windows', (version, timing, gradients, windows, lags) => {
  const { cores } = predownload(trio(version), { timing });
  expect(cores.map((core) => core.gradientStartUs)).toEqual(gradients);
  expect(cores.slice(0, 2).map((core) => core.windowStartUs)).toEqual(windows);
  expect(cores.map((core) => core.addedLagUs)).toEqual(lags);
});

it.each([
  ['guide', 228, 492],
  ['toolbox', 224, 500],
  ['interpreter', 228, 516],
])('%s rounds CVs that are off the raster in its own way', (timing, gradientStartUs, rowUs) => {
  const scan = scanOf([spoiler()], [{}], { timing: { start_core: 225, timetrwait: 65 } });
  expect(eventsOf('gradient', scan, { timing })[0].timeUs).toBe(gradientStartUs);
  expect(rowDurations(scan, { timing })).toEqual([rowUs]);
});

describe('timing CVs', () => {
  it('come from the settings first, then timing.txt, then the defaults', () => {
    const scan = trio(2, EACH_ONCE, { timing: { timessi: 200, daqdel: 80 } });
    expect(rowDurations(scan)).toEqual([984, 768, 588]);
    expect(rowDurations(scan, { cvs: { timessi: 0 } })).toEqual([784, 568, 388]);
  });

  it.each([
    [{ start_core_rf: 24 }, [684, 688, 488]],
    [{ start_core_daq: 24 }, [884, 488, 488]],
    [{ start_core_grad: 24, start_core: 124 }, [784, 588, 288]],
    [{ psd_rf_wait: 14 }, [804, 688, 488]],
    [{ psd_grd_wait: 20 }, [884, 608, 488]],
  ])('%o reaches its own kind of module', (cvs, rows) => {
    expect(rowDurations(trio(2), { cvs })).toEqual(rows);
  });

  it("trim the start of version 4's RF and DAQ modules alone", () => {
    const scan = scanOf([rf(), daq(), spoiler({ npre: 10 })], EACH_ONCE, { version: 4 });
    const { cores } = predownload(scan, { cvs: { start_core: 32 } });
    expect(cores.map((core) => core.gradientStartUs)).toEqual([0, 12, 32]);
  });
});

describe('segments', () => {
  const rows = (...pairs) => pairs.map(([module, segment]) => ({ module, segment, textra: 1000 }));

  it('have a gap after their last row, and only delays take textra', () => {
    const scan = trio(6, rows([1, 1], [2, 1], [1, 1], [2, 1], [3, 2], [0, 2]), {
      segments: [
        [1, 2],
        [3, 0],
      ],
    });
    expect(rowDurations(scan)).toEqual([400, 316, 400, 316, 100, 1116]);
  });

  it('end early where the next row names another, or the scan ends', () => {
    const scan = trio(6, rows([1, 1], [3, 2], [0, 2], [1, 1]), {
      segments: [
        [1, 2],
        [3, 0],
      ],
    });
    expect(rowDurations(scan)).toEqual([516, 100, 1116, 516]);
  });

  it('are one row long where cores.txt does not list them', () => {
    expect(rowDurations(trio(6, rows([1, 5], [2, 5]), { segments: [[1, 2]] }))).toEqual([516, 316]);
  });
});

describe('a cardiac trigger', () => {
  const scan = trio(4, [{ triggerIn: 1 }, { triggerIn: 1 }, {}, { triggerIn: 1 }]);
  const starts = (settings?) => eventsOf('startseq', scan, settings).map(({ timeUs }) => timeUs);

  it('waits for the next beat', () => {
    expect(starts()).toEqual([0, 1e6, 1_000_576, 2e6]);
    expect(eventsOf('trigger-wait', scan)).toEqual([
      { type: 'trigger-wait', row: 2, timeUs: 576, durationUs: 999_424 },
      { type: 'trigger-wait', row: 4, timeUs: 1_001_152, durationUs: 998_848 },
    ]);
  });

  it('is not read from the next row in version 3', () => {
    expect(eventsOf('trigger-wait', trio(3))).toEqual([]);
  });

  it('follows the heart rate, on the raster', () => {
    expect(starts({ heartRateBpm: 70 })).toEqual([0, 857_144, 857_720, 1_714_288]);
  });
});
