import { asWritten } from '../../../src/pulseq/ideal/as-written.js';
import { readSeq } from '../../../src/pulseq/read/read-seq.js';
import { toVersion2b } from '../../../src/pulseq/v2b/convert.js';
import { encodeScan } from '../../../src/scan/encode.js';
import { encodeText } from '../../../src/scan/text.js';
import type { Target } from '../target.js';

const SHAPES = `[SHAPES]; shape_id 1; num_samples 100; 1; 0; 0; 97; shape_id 2; num_samples 100; 0; 0; 98
shape_id 3; num_samples 3; 0.5; 1; 0.25; shape_id 4; num_samples 3; 0; 2; 7`;

const OLD = `[VERSION]; major 1; minor 2; revision 1
[BLOCKS]; 1 0 1 0 0 0 0; 2 1 0 1 0 0 0; 3 0 0 2 3 0 1; 4 0 0 2 0 0 0
[RF]; 1 250 1 2 10 0 0; [GRADIENTS]; 2 1000 1 0; 3 -4000 3 10; [TRAP]; 1 -5000 40 0 40 0
[ADC]; 1 10 10000 20 0 0; [DELAYS]; 1 900`;

const NEW = `[VERSION]; major 1; minor 5; revision 1
[DEFINITIONS]; BlockDurationRaster 1e-05; GradientRasterTime 1e-05; RadiofrequencyRasterTime 1e-06
RequiredExtensions ROTATIONS
[BLOCKS]; 1 15 1 0 0 1 0 4; 2 70 0 0 0 0 0 5; 3 9 0 2 3 4 1 1; 4 15 1 0 0 1 0 0; 5 9 0 3 2 0 1 2
[RF]; 1 250 1 2 0 50 20 -3.4 0.1 100 1.5 e
[GRADIENTS]; 2 1000 0 0 3 0 0; 3 2000 0 100 3 -1 10; 4 3000 1500 750 3 4 0; [TRAP]; 1 90000 20 100 20 0
[ADC]; 1 3 12500 20 0 0 50 0.5 3
[EXTENSIONS]; 1 1 1 2; 2 2 1 3; 3 3 1 0; 4 4 1 0; 5 5 1 0
extension LABELSET 1; 1 4 LIN; extension LABELINC 2; 1 1 SLC; extension ROTATIONS 3; 1 0.6 0 0 0.8
extension TRIGGERS 4; 1 2 1 0 20; extension DELAYS 5; 1 0 -100 1 TE`;

const SIGNATURE = '[SIGNATURE]; Type md5; Hash 0';

export const target: Target = {
  seeds: () =>
    [OLD, NEW].map((text) => encodeText(`${text}\n${SHAPES}\n${SIGNATURE}\n`.replaceAll('; ', '\n'))),
  parse(bytes) {
    const sequence = readSeq(bytes, 'fuzz.seq', 3);
    asWritten(sequence, true);
    return encodeScan(toVersion2b(sequence, {}).scan);
  },
};
