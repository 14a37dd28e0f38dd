function [report, failure] = toppesim_check(scan, varargin)
%TOPPESIM_CHECK The dry run without spins: find what would waste a scanner slot, and sum up the design.
%   report = toppesim_check(scan, name, value, ...) gives the report of `toppe-sim check` as a struct.
%   scan is a path, or an object with Pulseq's write(name).
%   An option is the command's flag in camel case: 'heartRate', 70 is --heart-rate 70.
%
%   An error in the scan is raised, with an identifier such as toppesim:module_index. With 'strict', true a
%   warning is too. Other warnings are given as warnings.
%
%   [report, failure] = toppesim_check(...) raises and prints none of them. failure is empty, or a struct
%   that error() takes. report.diagnostics lists every finding.
%
%   See also toppesim_run, toppesim_diff.
options = optionsOf(varargin);
[folder, cleanup] = scratchFolder(); %#ok<ASGLU>
report = callCommand('check', {scanPath(scan, fullfile(folder, 'sequence.seq'))}, options, folder);
failure = failureOf(report, ~report.ok);
if nargout < 2
  raiseDiagnostics(report, failure);
end
end
