import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { saveScan } from 'toppe-sim';
import { scratch, toppeSim } from '../support/cli.js';
import { setRow, soundScan } from './planting.js';

async function saved(fault = {}) {
  const scan = soundScan();
  setRow(scan, 2, fault);
  const folder = join(scratch(), 'scan');
  await saveScan(scan, folder);
  return folder;
}

describe('toppe-sim check', () => {
  it('prints the summary on stdout, and diagnostics on stderr as a compiler does', async () => {
    const { status, stdout, stderr } = toppeSim(['check', await saved({ gx: 101, textra: -8 })]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^Scan time +129.46 ms$/m);
    expect(stdout).toMatch(/^Failed: 1 error, 1 warning, 0 notes\.$/m);
    expect(stderr).toMatch(
      /^scanloop.txt:5: error: textra .* \[value-range\]\n {2}fix: .*\nscanloop.txt:5: warning: /,
    );
  });

  it('prints the report as JSON, and fails on a warning only with --strict', async () => {
    const folder = await saved({ gx: 101 });
    const three = [expect.any(Number), expect.any(Number), expect.any(Number)];
    const { status, stdout, stderr } = toppeSim(['check', folder, '--json']);
    expect([status, stderr]).toEqual([0, '']);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: true,
      version: 2,
      rows: 32,
      acquisitions: 16,
      durationUs: 16 * 8404,
      peakGradientMtPerM: three,
      peakSlewTPerMPerS: three,
      peakPnsPercent: expect.any(Number),
      diagnostics: [{ rule: 'odd-value', severity: 'warning', file: 'scanloop.txt', line: 5, count: 1 }],
    });
    const strict = toppeSim(['check', folder, '--json', '--strict']);
    expect([strict.status, JSON.parse(strict.stdout).ok]).toEqual([1, false]);
  });

  it('gives ok and diagnostics for unreadable input', async () => {
    const folder = await saved();
    rmSync(join(folder, 'readout.mod'));
    for (const path of [folder, join(folder, 'nowhere')]) {
      const { status, stdout } = toppeSim(['check', path, '--json']);
      expect(status).toBe(1);
      expect(JSON.parse(stdout)).toMatchObject({ ok: false, diagnostics: [{ rule: 'file-missing' }] });
    }
  });
});
