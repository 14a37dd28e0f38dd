function failure = failureOf(report, failed)
% What error() takes for a failed report: its errors or, under 'strict', its warnings. Otherwise [].
failure = [];
if failed
  severities = {report.diagnostics.severity};
  causes = strcmp(severities, 'error');
  if ~any(causes)
    causes = strcmp(severities, 'warning');
  end
  failure = describeDiagnostics(report.diagnostics(causes));
end
end
