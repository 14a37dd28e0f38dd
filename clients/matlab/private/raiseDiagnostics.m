function raiseDiagnostics(report, failure)
% Raises the failure, or else the warnings. An error is among those only where a run was forced past it.
if ~isempty(failure)
  error(failure);
end
backtrace = warning('off', 'backtrace');
restore = onCleanup(@() warning(backtrace.state, 'backtrace'));
for i = find(~strcmp({report.diagnostics.severity}, 'note'))
  described = describeDiagnostics(report.diagnostics(i));
  warning(described.identifier, '%s', described.message);
end
end
