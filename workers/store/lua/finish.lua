#!lua flags=allow-oom
-- ARGV: the storage's id, the object, its size, id, attempt, status, and the tables' names or the error.
local storage_id, object, size, id, attempt, status, tables_or_error = unpack(ARGV)

local ALLOCATOR_OVERHEAD = 1.25
local FORGETTING = 0.95

-- Remembers what results of this analysis need, for create.lua, and what has passed the limit, for claim.lua.
local function account_for_memory(job)
  local growth = math.max(0, size - job.size) * ALLOCATOR_OVERHEAD
  local earlier = redis.call('HGET', PREFIX .. 'result-bytes', job.analysis) or 0
  redis.call('HSET', PREFIX .. 'result-bytes', job.analysis, whole(math.max(growth, FORGETTING * earlier)))
  local used, limit = memory()
  if used > limit then redis.call('HINCRBY', STORE, 'overrun', whole(growth)) end
end

local job = load_held(id, attempt)
if not job then
  local is_repeat = redis.call('HGET', record_key('job', id), 'object') == object
  if is_repeat then return 'stored' end
  discard(object)
  return 'taken_away'
end
if not may_name(storage_id, object) then
  discard(object)
  return 'stale'
end

if status == 'succeeded' then
  if is_in_redis(object) then account_for_memory(job) end
  job.tables = tables_or_error
  job.fraction = 1
else
  job.error = tables_or_error
end
name_object(job, object, size)
conclude(job, status, status == 'succeeded' and 'Done' or 'Failed')
return 'stored'
