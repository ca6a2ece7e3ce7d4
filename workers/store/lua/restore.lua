#!lua flags=allow-oom
-- Enters a record from a backup. ARGV: the storage's id, the object, its size, kind, id, client, the state.
local storage_id, object, size, kind, id, client, state = unpack(ARGV)
if not may_name(storage_id, object) then return 'stale' end
if load(kind, id) then return 'existing' end
if not has_room(0) then return 'store_full' end

local record = cjson.decode(state)
record.kind = kind
record.id = id
record.client = client
name_object(record, object, size)
if kind == 'job' then
  enter_job(record)
  local latest = tonumber(record.finished_at or record.created_at)
  redis.call('SET', PREFIX .. 'clock', whole(math.max(latest, last_stamp())))
else
  enter_dataset(record)
end
return 'restored'
