function options = optionsOf(given)
% Name-value pairs, or one struct, as a struct with names such as point_size. Empty values are left out.
if numel(given) == 1 && isstruct(given{1})
  given = reshape([fieldnames(given{1}), struct2cell(given{1})]', 1, []);
end
if mod(numel(given), 2) ~= 0
  error('toppesim:usage', 'Give the options as pairs of a name and a value, or as one struct.');
end
options = struct();
for i = 1:2:numel(given)
  [name, value] = given{i:i + 1};
  if isstring(name)
    name = char(name);
  end
  if ~ischar(name) || ~isvarname(strrep(name, '-', '_'))
    error('toppesim:usage', 'Option %d has no name such as ''pointSize''.', (i + 1) / 2);
  end
  if isstring(value)
    value = char(value);
  end
  if ~isempty(value)
    options.(lower(regexprep(strrep(name, '-', '_'), '([a-z])([A-Z])', '$1_$2'))) = value;
  end
end
end
