import { devNull } from 'node:os';
import { InvalidArgumentError, type Command } from 'commander';
import type { MergeOptions } from '../../index.js';
import { MOST_NOISE, scannerDate } from '../../receiver/options.js';
import { integerIn, numberIn, withExtentFlags, type ExtentFlags } from '../options.js';

export interface ReceiverFlags extends Omit<MergeOptions, 'out'>, ExtentFlags {
  out?: string;
  pfile: boolean;
  json?: boolean;
}

function parseGain(text: string): number | 'auto' {
  if (text === 'auto') return text;
  if (Number.isFinite(Number(text)) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number above 0, or auto.');
}

function parsePointSize(text: string): number {
  if (text === '2' || text === '4') return Number(text);
  throw new InvalidArgumentError('Give 2 or 4.');
}

function parseDate(text: string): string {
  const now = new Date();
  const localNow = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
  if (text === 'now') return localNow;
  if (scannerDate(text)) return text;
  throw new InvalidArgumentError('Give a date such as 2018-11-21 or 2018-11-21T14:30, or now.');
}

/** Adds the flags for the outputs and the receiver, which `run` and `merge` share. */
export function withReceiverFlags(command: Command): Command {
  command
    .optionsGroup('Outputs:')
    .option('--out <file>', 'the Pfile (default: the next free P#####.7 in the current folder)')
    .option('--no-pfile', 'write no Pfile')
    .option('--raw <file>', 'the signal before gain and rounding: .npy, .mat, .cfl (BART) or .h5 (ISMRMRD)')
    .option('--image <file>', 'a quick-look image: .png or .nii')
    .option('--report <file.html>', 'a page with the sequence, the raw data and the images')
    .option(
      '--played-trajectory',
      'give --image and --raw the trajectory as played, and not the nominal one',
    );
  return withExtentFlags(command)
    .optionsGroup('Receiver:')
    .option(
      '--noise <σ>',
      "the noise of each real and imaginary part, in --raw's units",
      numberIn(0, MOST_NOISE),
    )
    .option('--seed <n>', 'chooses the noise (default: 0)', integerIn(0))
    .option('--gain <g>', "from --raw's units to the Pfile's integers (default: auto, a prescan)", parseGain)
    .option('--point-size <2|4>', 'store int16 or int32 (default: 2)', parsePointSize)
    .option('--reverse', 'store each view last sample first, as the scanner does (the default)')
    .option('--no-reverse', 'store each view in time order')
    .option('--quirks', 'flip slice 0 and the last slice, as scanners sometimes do')
    .option('--no-quirks', 'flip neither (the default)')
    .option(
      '--date <date|now>',
      "for the Pfile's header, such as 2018-11-21T14:30 (default: fixed)",
      parseDate,
    );
}

export const JSON_HELP = 'print the result as JSON';

/** The Pfile's path as the library takes it. */
export function pfileFrom({ out, pfile }: ReceiverFlags, command: Command): string | false | undefined {
  if (!pfile && out !== undefined) command.error('error: --no-pfile cannot be used with --out');
  return pfile && out !== devNull ? out : false;
}
