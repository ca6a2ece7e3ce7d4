#!lua flags=allow-oom
-- Turns a batch of jobs from format 1 into format 2. ARGV: the queues. Returns how many, and 0 when done.
-- Each job's bulk becomes an object in Redis, which housekeeping.py later moves to the storage.
local MOST_JOBS = 100
local MOST_BYTES = 16e6
local OLD_LEASES = PREFIX .. 'leases'
local OLD_EXPIRY = PREFIX .. 'expiry'
local FENCE = 'This Redis holds format 2, which hddmech 0.1 cannot use. Upgrade this process.'
local KEPT = {
  'analysis', 'queue', 'status', 'fraction', 'message', 'labels', 'created_at', 'started_at', 'finished_at',
  'expires_at', 'solver_version', 'tables', 'error', 'fingerprint', 'request_id', 'time_limit_s', 'retention_us',
}

local function old_waiting_key(queue) return PREFIX .. 'waiting:' .. queue end

local function as_object(id, old)
  local object = 'redis/job/' .. string.sub(id, 1, 2) .. '/' .. id .. '.0.00000000'
  local key = object_key(object)
  local bulk = record_key('job', id) .. (old.finished_at and ':tables' or ':columns')
  if redis.call('EXISTS', bulk) == 1 then redis.call('RENAME', bulk, key) end
  for _, name in ipairs({'request', 'result', 'labels', 'error'}) do
    if old[name] then redis.call('HSET', key, '@' .. name, old[name]) end
  end
  redis.call('SADD', IN_REDIS, object)
  local size = 0
  for _, part in ipairs(redis.call('HKEYS', key)) do size = size + redis.call('HSTRLEN', key, part) end
  return object, size
end

-- Returns the bytes that it copied.
local function upgrade(id)
  local fields = redis.call('HGETALL', record_key('job', id))
  local old = {}
  for i = 1, #fields, 2 do old[fields[i]] = fields[i + 1] end
  if old.format ~= '1' then return 0 end

  local facets = cjson.decode(old.facets)
  table.insert(facets, 'status:' .. old.status)
  for _, facet in ipairs(facets) do
    redis.call('ZREM', client_key(old.client, 'created:' .. facet), id)
    redis.call('ZREM', client_key(old.client, 'finished:' .. facet), id)
  end
  local job = {kind = 'job', id = id, client = old.client, reserved = '0', digests = label_digests(facets)}
  for _, name in ipairs(KEPT) do job[name] = old[name] end
  job.attempts = tonumber(old.attempts)
  job.losses = tonumber(old.losses)
  if old.idempotency_key then
    job.key = string.match(old.idempotency_key, '[^:]+$')
    job.accepted_by = old.solver_version
  end
  redis.call('DEL', record_key('job', id))
  name_object(job, as_object(id, old))
  enter_job(job)
  return #old.request + #(old.result or '')
end

local function upgrade_some(list)
  if redis.call('TYPE', list).ok ~= 'zset' then return 0 end
  local jobs = 0
  local bytes = 0
  for _, id in ipairs(redis.call('ZRANGE', list, 0, MOST_JOBS - 1)) do
    bytes = bytes + upgrade(id)
    redis.call('ZREM', list, id)
    jobs = jobs + 1
    if bytes > MOST_BYTES then break end
  end
  return jobs
end

-- The earlier release may still be running. It cannot see a job once that is upgraded, so the unfinished
-- ones go first. When none is left, its lists become text. Every later submit, and every round of its
-- reconciler, then fails before it has written anything.
local unfinished = {OLD_LEASES}
for _, queue in ipairs(ARGV) do table.insert(unfinished, old_waiting_key(queue)) end
local upgraded = 0
local is_any_left = false
for _, list in ipairs(unfinished) do
  upgraded = upgraded + upgrade_some(list)
  is_any_left = is_any_left or redis.call('TYPE', list).ok == 'zset'
end
if is_any_left then return upgraded end
if redis.call('EXISTS', OLD_LEASES) == 0 then
  for _, list in ipairs(unfinished) do redis.call('SET', list, FENCE) end
  for _, queue in ipairs(ARGV) do
    local messages = PREFIX .. 'celery:' .. queue
    redis.call('UNLINK', messages, messages .. '-resent')
  end
end
return upgraded + upgrade_some(OLD_EXPIRY)
