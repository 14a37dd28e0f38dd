// The rules on the scan's size and length.
import type { Program } from '../../interpreter/predownload.js';
import { fileNamesOf } from '../../scan/columns.js';
import { V2B_MOST } from '../../scan/limits.js';
import type { RuleFindings } from '../findings.js';
import { duration, figure, whole } from '../format.js';
import { LONGEST_US } from './rows.js';

const LIMIT = { rule: 'interpreter-limit', severity: 'warning' } as const;

export function checkSizes({ scan }: Program, findings: RuleFindings): void {
  const { modules, loop } = scan;
  if (scan.version <= 2 && modules.length > V2B_MOST.modules) {
    findings.add({
      ...LIMIT,
      message: `there are ${modules.length} modules, and toppev2b holds ${V2B_MOST.modules}`,
      remedy: 'make modules of one length into waveforms of one module',
      file: fileNamesOf(scan).modules,
      line: modules[V2B_MOST.modules].line,
    });
  }
  modules.forEach(({ file, durationUs }, index) => {
    if (durationUs <= LONGEST_US) return;
    findings.addListed(index, {
      ...LIMIT,
      message: `the duration of ${file}, ${whole(durationUs)} µs, is more than the interpreter's 32-bit integers hold`,
      remedy: 'spread the wait over several rows',
    });
  });

  const headerLimits = [
    ['the row count', loop.rows, scan.version <= 2 ? V2B_MOST.rows : Infinity, 'split the scan'],
    ['maxslice', loop.maxSlice, V2B_MOST.slices, 'spread the data over views and echoes'],
    ['maxview', loop.maxView, V2B_MOST.views, 'spread the data over slices and echoes'],
    [
      'the echo count, maxecho + 1,',
      loop.maxEcho + 1,
      V2B_MOST.echoes,
      'spread the data over slices and views',
    ],
    ['the scan duration in µs', loop.durationUs ?? 0, LONGEST_US, 'split the scan'],
  ] as const;
  for (const [what, value, most, remedy] of headerLimits) {
    if (value <= most) continue;
    const whose = what === 'maxview' ? "the toolbox's" : "the interpreter's";
    const message = `${what} is ${whole(value)}, and ${whose} limit is ${whole(most)}`;
    findings.addHeader({ ...LIMIT, message, remedy });
  }

  if (loop.maxSlice > 1 && loop.maxSlice % 2 === 1) {
    findings.addHeader({
      rule: 'odd-slices',
      severity: 'warning',
      message: `maxslice is ${loop.maxSlice}, and an odd number of slices can corrupt the Pfile`,
      remedy: `set maxslice to ${loop.maxSlice + 1}; the last slice may stay empty`,
    });
  }
}

/** `playedUs` leaves out the waits for a trigger, which no header can know. */
export function checkDuration({ scan }: Program, playedUs: number, findings: RuleFindings): void {
  const claimedUs = scan.loop.durationUs;
  if (claimedUs === undefined || Math.abs(claimedUs - playedUs) <= 0.01 * playedUs) return;
  const ratio = playedUs > 0 ? ` (${figure((100 * claimedUs) / playedUs)} % of it)` : '';
  findings.addHeader({
    rule: 'scan-duration',
    severity: 'note',
    message: `the scan lasts ${duration(playedUs)}, but its header says ${duration(claimedUs)}${ratio}`,
    remedy: `if the timing CVs are your scanner's, write ${playedUs} there; the console's clock shows it`,
  });
}
