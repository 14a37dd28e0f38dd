function result = toppesim_run(scan, varargin)
%TOPPESIM_RUN Play a scan on a phantom, and give the signal with its trajectory and slots.
%   result = toppesim_run(scan, name, value, ...) runs `toppe-sim run`.
%   scan is a path, or an object with Pulseq's write(name).
%   An option is the command's flag in camel case: 'pointSize', 4 is --point-size 4.
%   'phantom' is a built-in name, a file, or a struct of point spins with the fields x_mm, y_mm, z_mm, pd,
%   t1_ms, t2_ms and df_hz. No file is left but those that you name: 'out' (the Pfile), 'raw' (a .mat
%   file), 'image' and 'report'.
%
%   result.data                samples x coils x acquisitions, complex single, in the order played
%   result.kx, ky, kz          samples x acquisitions, in cycles/m
%   result.row                 each acquisition's row of the loop
%   result.slice, echo, view   its slot: slices and views from 1, echoes from 0
%   result.samples, dwellUs    its number of samples, and the time between two
%   result.image               with 'image', true: the quick-look magnitude, x by y by z
%   result.report              what `toppe-sim run --json` prints
%
%   An error in the scan is raised, with an identifier such as toppesim:module_index. Warnings are given as
%   warnings.
%
%   See also toppesim_check, toppesim_diff.
options = optionsOf(varargin);
if any(isfield(options, {'slurm', 'shard'}))
  error('toppesim:usage', 'A shard has no signal to return: use the command for slurm and shard.');
end
[folder, cleanup] = scratchFolder(); %#ok<ASGLU>
imageFile = fullfile(folder, 'image.nii');
temporary = {};
if ~isfield(options, 'raw')
  options.raw = fullfile(folder, 'raw.mat');
  temporary{end + 1} = 'raw';
elseif ~ischar(options.raw) || isempty(regexpi(options.raw, '\.mat$', 'once'))
  error('toppesim:usage', 'The result is read from raw, so it must be a .mat file: use the command for others.');
end
options.no_pfile = ~isfield(options, 'out');
if isfield(options, 'image') && ~ischar(options.image)
  if options.image
    options.image = imageFile;
    temporary{end + 1} = 'image';
  else
    options = rmfield(options, 'image');
  end
end
if isfield(options, 'phantom') && isstruct(options.phantom)
  options.phantom = writeSpins(options.phantom, fullfile(folder, 'spins.csv'));
end

report = callCommand('run', {scanPath(scan, fullfile(folder, 'sequence.seq'))}, options, folder);
raiseDiagnostics(report, failureOf(report, ~report.ok));
% load would take a name that starts with a dash for one of its options.
result = load(plainPath(options.raw), '-mat');
result.image = readImage(imageFile);
result.report = rmfield(report, temporary(isfield(report, temporary)));
end

function file = writeSpins(spins, file)
columns = struct2cell(spins(1));
counts = cellfun(@numel, columns);
usable = cellfun(@(column) isnumeric(column) && isreal(column), columns);
if ~isscalar(spins) || isempty(columns) || ~all(usable & (counts == 1 | counts == max(counts)))
  error('toppesim:usage', 'The phantom''s fields must be real numbers, or arrays of one length.');
end
values = zeros(numel(columns), max(counts));
for i = 1:numel(columns)
  values(i, :) = columns{i}(:);
end
line = [strjoin(repmat({'%.17g'}, 1, numel(columns)), ','), '\n'];
writeText(file, [sprintf('%s\n', strjoin(fieldnames(spins)', ',')), sprintf(line, values)]);
end

function values = readImage(file)
% Reads the command's own NIfTI files, which hold little-endian float32.
values = [];
id = fopen(file, 'r', 'ieee-le');
if id < 0
  return
end
fseek(id, 40, 'bof');
dim = fread(id, [1, 8], 'int16');
fseek(id, 108, 'bof');
fseek(id, fread(id, 1, 'float32'), 'bof');
values = fread(id, Inf, 'float32=>single');
fclose(id);
values = reshape(values, dim(1 + (1:dim(1))));
end
