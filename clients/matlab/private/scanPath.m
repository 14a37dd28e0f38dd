function file = scanPath(scan, spare)
% The path of a scan. A sequence in memory is written to spare.
if (ischar(scan) && isrow(scan)) || (isstring(scan) && isscalar(scan))
  file = plainPath(char(scan));
elseif isobject(scan) && ismethod(scan, 'write')
  write(scan, spare);
  file = spare;
else
  error('toppesim:usage', 'A scan is a path, or a sequence with Pulseq''s write(), not this %s.', class(scan));
end
end
