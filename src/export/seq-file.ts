// The tables of a Pulseq 1.5 file, and its text. Equal entries share an id.
import { createHash } from 'node:crypto';
import { remembered } from '../math/memo.js';
import { demandAtMost, SEQ_LIMITS } from '../pulseq/limits.js';
import { RASTER_US } from '../scan/constants.js';
import { concatBytes, encodeText } from '../scan/text.js';

/** Nine digits keep a waveform's 16-bit integers, even where a reader sums its steps. */
export const digits = (value: number): number => Number(value.toPrecision(9));

/** Lines that are kept as bytes, which take less room than strings. */
class ByteLines {
  count = 0;
  private readonly chunks: Uint8Array[] = [];
  private open: string[] = [];

  add(line: string): void {
    this.count++;
    if (this.open.push(line) >= 4096) this.bytes();
  }

  bytes(): Uint8Array[] {
    if (this.open.length > 0) this.chunks.push(encodeText(`${this.open.join('\n')}\n`));
    this.open = [];
    return this.chunks;
  }
}

class Table extends ByteLines {
  private readonly ids = new Map<string, number>();

  idOf(entry: string): number {
    return remembered(this.ids, entry, () => {
      this.add(`${this.count + 1} ${entry}`);
      return this.count;
    });
  }
}

/** Pulseq's compression: the steps between samples, where a step that comes twice is followed by how many more follow. */
function pack(values: Float64Array): number[] {
  const steps = values.map((value, i) => digits(value - (values[i - 1] ?? 0)));
  const packed: number[] = [];
  for (let first = 0, end = 1; first < steps.length; first = end++) {
    while (steps[end] === steps[first]) end++;
    packed.push(...(end - first > 1 ? [steps[first], steps[first], end - first - 2] : [steps[first]]));
  }
  return packed.length < values.length ? packed : Array.from(values, digits);
}

const EXTENSIONS = {
  TRIGGERS: 'id type channel delay (us) duration (us)',
  LABELSET: 'id value label',
  ROTATIONS: 'id and the quaternion w x y z',
} as const;
type ExtensionName = keyof typeof EXTENSIONS;
export type ExtensionEntry = [name: ExtensionName, entry: string];

/** The ids of a block's RF, gx, gy, gz and ADC events, with 0 for none. */
export type EventIds = readonly number[];
export const NO_EVENTS: EventIds = [0, 0, 0, 0, 0];

export class SeqFile {
  readonly rf = new Table();
  readonly gradients = new Table();
  readonly adc = new Table();
  /** The row of the scan that each block comes from. */
  readonly rows: number[] = [];
  durationUs = 0;
  private readonly blocks = new ByteLines();
  private readonly lists = new Table();
  private readonly extensions = new Map<ExtensionName, { type: number; table: Table }>();
  private readonly shapes = new Map<string, number>();
  private samples = 0;

  /** `source` is the file that a refusal names. */
  constructor(
    private readonly blockRasterUs: number,
    private readonly source: string,
  ) {}

  get shapeCount(): number {
    return this.shapes.size;
  }

  shapeOf(values: Float64Array): number {
    return remembered(this.shapes, `num_samples ${values.length}\n${pack(values).join('\n')}`, () => {
      this.samples += values.length;
      demandAtMost(this.samples, SEQ_LIMITS.shapeSamples, 'samples in the shapes', { file: this.source });
      return this.shapes.size + 1;
    });
  }

  addBlock(row: number, durationUs: number, events: EventIds, extensions: readonly ExtensionEntry[]): void {
    const list = extensions.reduce((next, [name, entry]) => {
      const { type, table } = remembered(this.extensions, name, () => ({
        type: this.extensions.size + 1,
        table: new Table(),
      }));
      return this.lists.idOf(`${type} ${table.idOf(entry)} ${next}`);
    }, 0);
    const id = this.rows.push(row);
    demandAtMost(id, SEQ_LIMITS.blocks, 'blocks in the Pulseq file', { file: this.source });
    this.durationUs += durationUs;
    this.blocks.add(`${id} ${durationUs / this.blockRasterUs} ${events.join(' ')} ${list}`);
  }

  /** The signed file. */
  bytes(given: Record<string, string | undefined>): Uint8Array {
    const rotates = this.extensions.has('ROTATIONS');
    const definitions = Object.entries({
      AdcRasterTime: '2e-06',
      BlockDurationRaster: `${this.blockRasterUs}e-06`,
      GradientRasterTime: `${RASTER_US}e-06`,
      RadiofrequencyRasterTime: `${RASTER_US}e-06`,
      RequiredExtensions: rotates ? 'ROTATIONS' : undefined,
      TotalDuration: String(this.durationUs / 1e6),
      ...given,
    }).flatMap(([name, value]) => (value === undefined ? [] : [`${name} ${value}\n`]));
    const section = (heading: string, columns: string, lines: ByteLines): Uint8Array[] =>
      lines.count > 0 ? [encodeText(`\n# ${columns}\n${heading}\n`), ...lines.bytes()] : [];
    const parts = [
      encodeText('# Pulseq sequence file\n# Created by toppe-sim\n\n'),
      encodeText(`[VERSION]\nmajor 1\nminor 5\nrevision ${Number(rotates)}\n\n`),
      encodeText(`[DEFINITIONS]\n${definitions.sort().join('')}`),
      ...section('[BLOCKS]', 'id duration rf gx gy gz adc extensions', this.blocks),
      ...section(
        '[RF]',
        'id amplitude (Hz) mag_id phase_id time_id center (us) delay (us) freqPPM phasePPM freq (Hz) phase (rad) use',
        this.rf,
      ),
      ...section('[GRADIENTS]', 'id amplitude first last (Hz/m) shape_id time_id delay (us)', this.gradients),
      ...section(
        '[ADC]',
        'id samples dwell (ns) delay (us) freqPPM phasePPM freq (Hz) phase (rad) phase_id',
        this.adc,
      ),
      ...section('[EXTENSIONS]', 'id type ref next', this.lists),
      ...[...this.extensions].flatMap(([name, { type, table }]) =>
        section(`extension ${name} ${type}`, EXTENSIONS[name], table),
      ),
      encodeText(this.shapes.size > 0 ? '\n[SHAPES]\n' : ''),
      ...Array.from(this.shapes, ([text, id]) => encodeText(`\nshape_id ${id}\n${text}\n`)),
      encodeText('\n'),
    ];
    const hash = parts.reduce((md5, part) => md5.update(part), createHash('md5')).digest('hex');
    return concatBytes([...parts, encodeText(`\n[SIGNATURE]\nType md5\nHash ${hash}\n`)]);
  }
}
