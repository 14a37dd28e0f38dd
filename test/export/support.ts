import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { convertToSeq, loadScan } from 'toppe-sim';
import { readSeq } from '../../src/pulseq/read/read-seq.js';
import { scratch } from '../support/cli.js';
import { daqModule, hardPulse, scanOf, trapezoid, type RowSpec } from '../support/scans.js';

/** Exports a scan, and reads the file back as text, as blocks and as a scan. */
export async function exported(scan, options = {}) {
  const path = join(scratch(), 'scan.seq');
  const conversion = await convertToSeq(scan, path, options);
  const written = await loadScan(path, { ...options, timing: options.timing === 'pge2' ? 'pge2' : 'ideal' });
  const bytes = readFileSync(path);
  const rules = conversion.diagnostics.filter(({ severity }) => severity !== 'note').map(({ rule }) => rule);
  return { ...conversion, rules, path, written, text: bytes.toString(), sequence: readSeq(bytes, path, 3) };
}

export const LOBE = trapezoid(0.5, 25, 50);

/** A hard pulse, and a readout under unlike lobes on x and y, once for each change to the two rows. */
export const trScan = (trs: [rf: RowSpec, daq: RowSpec][], rest = {}) =>
  scanOf(
    [hardPulse(30), daqModule({ gx: LOBE, gy: trapezoid(0.2, 10, 10), samples: 104 })],
    trs.flatMap(([rf, daq], i) => [
      { module: 1, ...rf },
      { module: 2, acquire: 1, view: i + 1, ...daq },
    ]),
    rest,
  );

export const plainTrs = (count: number) => Array.from({ length: count }, (): [RowSpec, RowSpec] => [{}, {}]);
