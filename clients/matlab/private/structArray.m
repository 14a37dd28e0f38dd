function array = structArray(list, fields)
% jsondecode gives a cell array where objects differ in their keys, and [] for none.
% This is a column of structs with at least these fields. A missing value is [].
if isstruct(list)
  list = num2cell(list);
end
array = cell2struct(cell(numel(fields), numel(list)), fields(:), 1);
for i = 1:numel(list)
  for name = fieldnames(list{i})'
    array(i, 1).(name{1}) = list{i}.(name{1});
  end
end
end
