import { RuleFindings } from '../checks/findings.js';
import { checkIndices } from '../checks/rules/rows.js';
import { withRowsBlanked } from '../checks/stand-in.js';
import { predownload } from '../interpreter/predownload.js';
import type { Settings } from '../interpreter/settings.js';
import type { Scan } from '../scan/model.js';

/** The scan as `check` plays it: with an empty last module in each row that the interpreter refuses. */
export function playable(given: Scan, settings: Settings): { scan: Scan; refusedRows: number } {
  const refused = checkIndices(predownload(given, settings), new RuleFindings(given));
  if (refused.length === 0) return { scan: given, refusedRows: 0 };
  const scan = withRowsBlanked(given, refused);
  scan.modules[given.modules.length].file = '(cannot be played)';
  return { scan, refusedRows: refused.length };
}
