#!lua flags=no-writes
-- ARGV: names of objects. Returns those that no record names.
local unnamed = {}
for _, object in ipairs(ARGV) do
  local kind, id = string.match(object, '(%a+)/%x%x/(%x+)%.')
  if redis.call('HGET', record_key(kind, id), 'object') ~= object then table.insert(unnamed, object) end
end
return unnamed
