function file = plainPath(file)
% A path that means to the command what it means to MATLAB: ~ is the home folder, and a dash is no flag.
if strncmp(file, '~/', 2) && ~ispc
  file = [getenv('HOME'), file(2:end)];
elseif strncmp(file, '-', 1)
  file = ['.', filesep, file];
end
end
