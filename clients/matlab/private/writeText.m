function writeText(file, text)
[id, problem] = fopen(file, 'w');
if id < 0
  error('toppesim:command', '%s cannot be written: %s', file, problem);
end
fwrite(id, unicode2native(text, 'UTF-8'));
fclose(id);
end
