#!lua flags=allow-oom
-- Lets a record name the storage's copy of an object that was in Redis.
-- ARGV: the storage's id, the copy, its size, kind, id, and the object in Redis.
local storage_id, copy, size, kind, id, original = unpack(ARGV)
local record = load(kind, id)
if record and record.object == copy then return 'moved' end
if not may_name(storage_id, copy) then
  discard(copy)
  return 'stale'
end
if not record or record.object ~= original then
  discard(copy)
  discard(original)
  return 'unnamed'
end
name_object(record, copy, size)
return 'moved'
