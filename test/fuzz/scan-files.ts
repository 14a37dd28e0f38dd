import { check } from '../../src/checks/check.js';
import { play } from '../../src/interpreter/events.js';
import { decodeScan } from '../../src/scan/decode.js';
import { encodeScan } from '../../src/scan/encode.js';
import type { ScanVersion } from '../../src/scan/model.js';
import { daqModule, hardPulse, scanOf, trapezoid } from '../support/scans.js';
import type { Target } from './target.js';

/** A small scan that has every kind of file that its version can have. */
export function scanFiles(version: ScanVersion): Map<string, Uint8Array> {
  const rf = hardPulse(30, 6);
  const shapes = [{ gx: trapezoid(0.1, 2, 3) }, { gy: trapezoid(0.1, 2, 3) }];
  const daq = daqModule({ waveforms: version === 1 ? shapes.slice(1) : shapes });
  if (version === 1) daq.mod.format = 1;
  const rows = [1, 2].flatMap((view) => [{ module: 1 }, { module: 2, acquire: 1, view, textra: 400 }]);
  return encodeScan(
    scanOf([rf, daq], rows, {
      version,
      timing: { start_core: 224, daqdel: 80 },
      ...(version === 6 && { segments: [[1, 2]], references: { b1: rf.mod, frame: daq.mod } }),
    }),
  );
}

/** Fuzzes one file of a scan. What is read must also check and play without a crash. */
export function scanFileTarget(name: string, versions: ScanVersion[]): Target {
  const others = scanFiles(6);
  return {
    seeds: () => versions.flatMap((version) => scanFiles(version).get(name) ?? []),
    parse(bytes) {
      const scan = decodeScan(new Map(others).set(name, bytes));
      check(scan);
      return [...play(scan)];
    },
  };
}
