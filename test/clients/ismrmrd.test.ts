import { expect, test } from 'vitest';
import { toppeSim } from '../support/cli.js';
import {
  cartesianScan,
  client,
  dummyEchoesAndRepeats,
  MATRIX,
  python,
  scanned,
  SPIN_MM,
  spiralScan,
} from './support.js';

const OPEN = `
import h5py, xml.etree.ElementTree as xml
file = h5py.File('k.h5')['dataset']
header = xml.fromstring(file['xml'][0])
text = lambda *path: header.find('.//' + '/'.join('{*}' + name for name in path)).text
xyz = lambda *path: np.array([float(text(*path, axis)) for axis in 'xyz'])
table = file['data'][:]
head = table['head']
idx = head['idx']
flagged = lambda flag: np.nonzero(head['flags'] & np.uint64(1 << flag - 1))[0]
data = np.stack([row['data'].view('c8').reshape(head['active_channels'][0], -1) for row in table])
readout = slice(head['discard_pre'][0], data.shape[2] - head['discard_post'][0])
`;

test('ismrmrd-tools reads the file, and adds its image to it', async () => {
  // The tool ignores discard_pre, so here the DAQ window is cut to the plateau.
  const scan = cartesianScan();
  const { intParams } = scan.modules[1].mod;
  intParams.copyWithin(0, 2, 4);
  const folder = await scanned(scan, '--raw', 'k.h5', '--coils', '2');
  client('ismrmrd_read_timing_test', ['k.h5'], folder);
  const printed = client('ismrmrd_recon_cartesian_2d', ['k.h5'], folder);
  expect(printed).toMatch(/Channels +: 2\nNumber of acquisitions +: 32\n/);
  const peak = `image = file['cpp/data'][0, 0, 0]\nresult = np.unravel_index(image.argmax(), image.shape)`;
  expect(python(OPEN + peak, folder)).toEqual([MATRIX / 2 - 10, MATRIX / 2 + 6]);
});

test('the samples are those of .npy, and the counters alone sort them into a 3D image', async () => {
  // In this order neither the rows nor the slots follow k.
  const shuffled = (rows) =>
    rows.map(({ slice, view }, i) => ({ ...rows[(77 * i) % rows.length], slice, view }));
  const folder = await scanned(cartesianScan(8, shuffled), '--raw', 'k.h5', '--coils', '2');
  toppeSim(
    ['run', 'scan', '--phantom', 'spin.csv', '--coils', '2', '--out', 'Q.7', '--raw', 'k.npy'],
    folder,
  );
  const script = `
size = xyz('encodedSpace', 'matrixSize').astype(int)
k = np.zeros(size, 'c8')
k[:, idx['kspace_encode_step_1'], idx['kspace_encode_step_2']] = data[:, 0, readout].T
image = abs(np.fft.fftshift(np.fft.ifftn(k)))
mm = (np.unravel_index(image.argmax(), size) - size // 2) * xyz('encodedSpace', 'fieldOfView_mm') / size
patient = mm @ np.array([head[name][0] for name in ('read_dir', 'phase_dir', 'slice_dir')])
result = dict(same=np.array_equal(data, np.load('k.npy')), patient=patient.round(), last=flagged(25),
  centre=head['center_sample'][0] - readout.start - size[0] // 2, mask=head['channel_mask'][0, 0])`;
  const [x, y, z] = SPIN_MM;
  expect(python(OPEN + script, folder)).toEqual({
    same: true,
    patient: [-x, -y, z],
    last: [255],
    centre: 0,
    mask: 3,
  });
});

test('echoes, repetitions and overwritten dummy shots are told apart', async () => {
  const folder = await scanned(cartesianScan(1, dummyEchoesAndRepeats), '--raw', 'k.h5');
  const script = `result = [flagged(27), flagged(7), flagged(8), flagged(14), idx['contrast'][1::32], idx['repetition'][1::32]]`;
  expect(python(OPEN + script, folder)).toEqual([
    [0],
    [1, 33, 65, 97],
    [32, 64, 96, 128],
    [64, 128],
    [0, 1, 0, 1],
    [0, 0, 1, 1],
  ]);
});

test("a spiral's trajectory explains its signal, and a user's text stays text", async () => {
  const scan = spiralScan();
  const description = '</value> & "é" <![CDATA[';
  scan.modules[0].mod.description = description;
  const folder = await scanned(scan, '--raw', 'k.h5');
  client('ismrmrd_read_timing_test', ['k.h5'], folder);
  const script = `
voxel = xyz('reconSpace', 'fieldOfView_mm') / xyz('reconSpace', 'matrixSize')
k = np.stack([row['traj'].reshape(-1, 2) for row in table])[:, readout] / voxel[:2]
unwound = data[:, 0, readout] * np.exp(2j * np.pi * k @ [${SPIN_MM.slice(0, 2)}])
result = dict(kind=text('trajectory'), arms=idx['kspace_encode_step_1'], coherence=abs(unwound.sum()) / abs(unwound).sum(),
  texts=[value.text for value in header.findall('.//{*}value')])`;
  expect(python(OPEN + script, folder)).toEqual({
    kind: 'spiral',
    arms: [0, 1, 2, 3],
    coherence: expect.closeTo(1, 4),
    texts: expect.arrayContaining([`tipdown.mod: ${description}`]),
  });
});
