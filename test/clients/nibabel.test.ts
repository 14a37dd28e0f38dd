import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadPhantom, type TissuePhantom } from 'toppe-sim';
import { scratch, toppeSim } from '../support/cli.js';
import { cartesianScan, python, scanned, SPIN_MM } from './support.js';

test('nibabel opens the image from recon, and its affines put the spin in its place', async () => {
  const folder = await scanned(cartesianScan(8));
  expect(toppeSim(['recon', 'P.7', '--scan', 'scan', '--out', 'image.nii'], folder).status).toBe(0);
  const script = `
import nibabel
image = nibabel.load('image.nii')
peak = [*np.unravel_index(image.get_fdata().argmax(), image.shape)[:3], 1]
result = [image.header.get_xyzt_units()[0], *[(form @ peak)[:3].round() for form in (image.affine, image.get_qform())]]`;
  expect(python(script, folder)).toEqual(['mm', SPIN_MM, SPIN_MM]);
});

test('maps that nibabel writes load with its values and its affine', async () => {
  const folder = scratch();
  const script = `
import nibabel
from nibabel.eulerangles import euler2mat
affine = nibabel.affines.from_matvec(euler2mat(0.3, -0.5, 1.1) * [2, 3, -4], [5, -6, 7])
values = np.arange(48.0).reshape(2, 3, 4, 2) / 7
scaled = nibabel.Nifti1Image(values, affine, dtype='int16')
nibabel.save(scaled, 'a.nii.gz')
other = nibabel.Nifti2Image(values, None, nibabel.Nifti2Header(endianness='>'))
other.set_qform(affine, 1)
nibabel.save(other, 'b.nii')
json.dump({'tissues': {'gm': {'density': 'b.nii[1]', 'dB0': 'a.nii.gz[1]', 'T1': float('inf')}}}, open('p.json', 'w'))
result = [affine[:3].ravel(), values[..., 1].ravel('F')]`;
  const [affine, values] = python(script, folder).map((list) =>
    list.map((value) => expect.closeTo(value, 3)),
  );
  const { grid, tissues } = (await loadPhantom(join(folder, 'p.json'))) as TissuePhantom;
  expect(grid).toEqual({ size: [2, 3, 4], affine });
  expect([[...tissues[0].density], [...(tissues[0].dfHz as Float32Array)]]).toEqual([values, values]);
});
