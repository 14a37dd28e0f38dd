function report = callCommand(name, scans, options, folder)
% Gives what `toppe-sim <name> --json` prints. Its output passes through files in folder.
words = [findCommand(), {name}, scans, {'--json'}, flagsOf(options)];
printed = fullfile(folder, 'stdout');
told = fullfile(folder, 'stderr');
line = [strjoin(cellfun(@quoted, words, 'UniformOutput', false), ' '), ' >', quoted(printed), ' 2>', quoted(told)];
if ispc
  status = system(line);
else
  % MATLAB may start tcsh, which quotes otherwise. It also puts its own C++ library first, which is too old for Node.
  script = fullfile(folder, 'command.sh');
  writeText(script, [libraryPathLine(), 'exec ', line, ' </dev/null', newline]);
  status = system(['/bin/sh ', quoted(script)]);
end

problem = strtrim(readText(told));
if status == 2
  problem = strrep(problem, 'Add --help for the usage.', ['See toppe-sim ', name, ' --help.']);
  error('toppesim:usage', '%s', regexprep(problem, '^error: ', ''));
elseif status == 127 || status == 9009
  error('toppesim:command', ['%s was not found. toppe-sim needs Node 20 or later on getenv(''PATH''), and its ', ...
                             'command there too, or TOPPE_SIM set to its dist/cli.cjs.'], words{1});
end
try
  report = jsondecode(readText(printed));
catch
  error('toppesim:command', 'toppe-sim ended with status %d:\n%s', status, problem);
end
report = withStructArrays(report);
if isfield(report, 'diagnostics')
  fields = {'rule', 'severity', 'message', 'remedy', 'file', 'line', 'lines', 'count'};
  report.diagnostics = structArray(report.diagnostics, fields);
end
end

function words = findCommand()
program = getenv('TOPPE_SIM');
if isempty(program)
  here = fileparts(mfilename('fullpath'));
  program = fullfile(here, '..', '..', '..', 'dist', 'cli.cjs');
  if ~isfile(program) && ispc
    % npm's launcher is a batch file, which would read the arguments a second time.
    error('toppesim:command', 'The command was not found. Set TOPPE_SIM to toppe-sim''s dist\\cli.cjs.');
  elseif ~isfile(program)
    program = 'toppe-sim';
  end
elseif ~isfile(program)
  error('toppesim:command', 'TOPPE_SIM is %s, which is no file. Set it to toppe-sim''s dist/cli.cjs.', program);
end
words = {plainPath(program)};
if endsWith(program, '.cjs')
  words = [{'node'}, words];
end
end

function line = libraryPathLine()
line = '';
if ~exist('OCTAVE_VERSION', 'builtin')
  folders = strsplit(getenv('LD_LIBRARY_PATH'), pathsep);
  kept = strjoin(folders(~startsWith(folders, matlabroot)), pathsep);
  line = ['export LD_LIBRARY_PATH=', quoted(kept), newline];
end
end

function word = quoted(word)
if ~ispc
  word = ['''', strrep(word, '''', '''\'''''), ''''];
elseif any(word == '"' | word < ' ')
  error('toppesim:usage', 'Windows allows no double quote or control character in %s.', word);
else
  % Backslashes before a quote are doubled for Node. A percent sign can be escaped only outside the quotes.
  word = ['"', strrep(regexprep(word, '(\\+)(%|$)', '$1$1$2'), '%', '"^%"'), '"'];
end
end

function text = readText(file)
text = '';
id = fopen(file, 'r');
if id >= 0
  bytes = fread(id, [1, Inf], 'uint8=>uint8');
  fclose(id);
  if ~isempty(bytes)
    text = native2unicode(bytes, 'UTF-8');
  end
end
end

function value = withStructArrays(value)
if iscell(value) && ~isempty(value) && all(cellfun(@isstruct, value))
  value = structArray(value, fieldnames(value{1}));
end
if isstruct(value)
  for i = 1:numel(value)
    for name = fieldnames(value)'
      value(i).(name{1}) = withStructArrays(value(i).(name{1}));
    end
  end
end
end
