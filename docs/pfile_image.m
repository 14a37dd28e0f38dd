function im = pfile_image(pfile, readout)
% The image of a 2D Cartesian scan with a square field of view, from slice 1 and echo 0 of a Pfile.
% readout lists the samples on the readout's plateau, in time order. The image is upright: +x is to
% the right and +y at the top.

  f = fopen(pfile, 'r', 'ieee-le');
  offset = field(f, 4, 'int32');
  slices = field(f, 144, 'int16');
  echoes = field(f, 146, 'int16');
  views = field(f, 150, 'int16');
  samples = field(f, 156, 'uint16');
  bytes = field(f, 158, 'int16');
  fseek(f, offset, 'bof');
  raw = fread(f, [2, Inf], sprintf('int%d', 8 * bytes));
  fclose(f);

  data = reshape(complex(raw(1, :), raw(2, :)), samples, views + 1, echoes, slices, []);
  data = flip(data, 1);                      % each view is stored in reverse time order
  kspace = data(readout, 2:end, 1, 2, :);    % view 0 is the baseline, and slice 0 is left unused

  coils = fftshift(fftshift(ifft2(kspace), 1), 2);
  im = sqrt(sum(abs(coils) .^ 2, 5));
  first = floor(numel(readout) / 2) - views / 2;
  im = im(first + (1:views), :);             % the readout is oversampled: keep its middle
  im = flipud(im.');
end

function value = field(f, offset, type)
  fseek(f, offset, 'bof');
  value = fread(f, 1, type);
end
