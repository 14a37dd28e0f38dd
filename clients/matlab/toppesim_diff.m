function report = toppesim_diff(a, b, varargin)
%TOPPESIM_DIFF Compare what two scans play, each under its own timing.
%   report = toppesim_diff(a, b, name, value, ...) gives the report of `toppe-sim diff` as a struct.
%   a and b are paths, or objects with Pulseq's write(name).
%   An option is the command's flag in camel case: 'timeTolerance', 4 is --time-tolerance 4.
%
%   report.same says whether they agree. If not, report.first is the first difference, report.differences
%   has each kind with its count, and report.effects what they do to TE, TR, flip angles, k-space and PNS.
%   An error is raised only where a scan cannot be read or played.
%
%   See also toppesim_check, toppesim_run.
options = optionsOf(varargin);
[folder, cleanup] = scratchFolder(); %#ok<ASGLU>
scans = {scanPath(a, fullfile(folder, 'a.seq')), scanPath(b, fullfile(folder, 'b.seq'))};
report = callCommand('diff', scans, options, folder);
if ~isfield(report, 'differences')
  error(failureOf(report, true));
end
report.differences = structArray(report.differences, {'kind', 'count', 'largest', 'unit', 'first'});
end
