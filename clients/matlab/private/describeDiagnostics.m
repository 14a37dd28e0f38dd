function described = describeDiagnostics(diagnostics)
% The diagnostics as the command prints them, with the first one's rule as the identifier.
lines = {};
for diagnostic = diagnostics(:)'
  place = '';
  if ~isempty(diagnostic.line)
    place = sprintf('%s:%d: ', diagnostic.file, diagnostic.line);
  elseif ~isempty(diagnostic.file)
    place = [diagnostic.file, ': '];
  end
  lines{end + 1} = [place, diagnostic.severity, ': ', diagnostic.message, ' [', diagnostic.rule, ']']; %#ok<*AGROW>
  if diagnostic.count > 1
    lines{end + 1} = sprintf('  %d times', diagnostic.count);
  end
  if ~isempty(diagnostic.remedy)
    lines{end + 1} = ['  fix: ', diagnostic.remedy];
  end
end
described.message = strjoin(lines, newline);
described.identifier = ['toppesim:', strrep(diagnostics(1).rule, '-', '_')];
end
