function flags = flagsOf(options)
% Each value is joined to its flag, so that none is taken for a flag itself.
% These take no value, so 1 and 0 mean true and false.
switches = {'strict', 'force', 'concomitant', 'as_tissue', 'played_trajectory', 'quirks', 'reverse'};
flags = {};
for each = fieldnames(options)'
  name = each{1};
  flag = ['--', strrep(name, '_', '-')];
  value = options.(name);
  if isscalar(value) && (islogical(value) || (isnumeric(value) && ismember(name, switches)))
    if value
      flags{end + 1} = flag; %#ok<*AGROW>
    elseif strcmp(name, 'reverse')
      flags{end + 1} = '--no-reverse';
    end
  elseif isstruct(value) && isscalar(value)
    for key = fieldnames(value)'
      flags{end + 1} = [flag, '=', key{1}, '=', textOf(name, value.(key{1}))];
    end
  else
    flags{end + 1} = [flag, '=', textOf(name, value)];
  end
end
end

function text = textOf(name, value)
if ischar(value) && isrow(value)
  text = value;
  if strncmp(value, '~/', 2)
    text = plainPath(value);
  end
elseif isnumeric(value) && isreal(value)
  text = sprintf('%.17g,', value);
  text = text(1:end - 1);
else
  error('toppesim:usage', 'The option %s must be text or real numbers, not this %s.', name, class(value));
end
end
