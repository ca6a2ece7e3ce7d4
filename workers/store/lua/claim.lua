#!lua flags=allow-oom
-- Starts an attempt at the job whose turn it is.
-- ARGV: the storage's id, the queue, a token for this claim, the lease in microseconds, the solver
-- version, the worker's name. Returns the outcome and, if there is a job, its row and its checkpoints.
local storage_id, queue, holder, lease_us, version, worker = unpack(ARGV)

-- Results that were larger than expected may pass the memory limit by this share, or by a megabyte.
local OVERRUN_SHARE = 0.05

local function has_overrun()
  local overrun = store_field('overrun')
  if not overrun then return false end
  local used, limit = memory()
  if used < limit then
    redis.call('HDEL', STORE, 'overrun')
    return false
  end
  return tonumber(overrun) > math.max(OVERRUN_SHARE * limit, 1e6)
end

-- The oldest job of the client with the fewest running jobs. Among equals, of the one served longest ago.
local function next_job()
  local chosen
  local fewest = math.huge
  for _, client in ipairs(redis.call('ZRANGE', turns_key(queue), 0, -1)) do
    local oldest = redis.call('ZRANGE', client_key(client, 'waiting:' .. queue), 0, 0)[1]
    local running = oldest and redis.call('SCARD', client_key(client, 'running:' .. queue))
    if oldest and running < fewest then
      chosen = oldest
      fewest = running
    end
  end
  return chosen and load('job', chosen)
end

local function start(job)
  local started_at = stamp()
  if not job.started_at then observe('wait', job.analysis, started_at - job.created_at) end
  -- Steps computed by another release must not mix into this one's result.
  if job.solver_version ~= version then redis.call('UNLINK', checkpoints_key(job.id)) end
  set_status(job, 'running')
  job.attempts = job.attempts + 1
  job.holder = holder
  job.worker = worker
  job.started_at = started_at
  job.solver_version = version
  job.message = 'Started'
  save(job)
  redis.call('HSET', HOLDERS, holder, job.id)
  redis.call('SADD', client_key(job.client, 'running:' .. queue), job.id)
  redis.call('ZADD', turns_key(queue), started_at, job.client)
end

if not is_paired(storage_id) then return {'stale'} end
-- A holder that has a job is repeating a claim whose reply was lost.
local id = redis.call('HGET', HOLDERS, holder)
if not id then
  local job = next_job()
  if not job then return {'none'} end
  if has_overrun() then return {'store_full'} end
  start(job)
  id = job.id
end
redis.call('ZADD', LEASES, whole(now() + lease_us), id)
return {'claimed', row('job', id), redis.call('HGETALL', checkpoints_key(id))}
