#!lua flags=allow-oom
-- ARGV: id, a token for this claim, the lease in microseconds, the solver version, the worker's name.
local job, holder, lease_us, version = load(ARGV[1]), ARGV[2], ARGV[3], ARGV[4]
if not job then return {} end
local key = job_key(job.id)

if job.status == 'queued' then
  set_status(job, 'running')
  local started_at = stamp()
  if not job.started_at then observe('wait', job.analysis, started_at - job.created_at) end
  -- Steps computed by another release must not mix into this one's result.
  if redis.call('HGET', key, 'solver_version') ~= version then redis.call('UNLINK', key .. ':checkpoints') end
  redis.call('HINCRBY', key, 'attempts', 1)
  redis.call('HSET', key, 'holder', holder, 'worker', ARGV[5], 'started_at', started_at,
             'solver_version', version, 'message', 'Started')
elseif job.status ~= 'running' or job.holder ~= holder then
  -- A second delivery. The same holder, though, is repeating a claim whose reply was lost.
  return {}
end
redis.call('ZADD', LEASES, whole(now() + lease_us), job.id)
return {
  redis.call('HGETALL', key), redis.call('HGETALL', key .. ':columns'), redis.call('HGETALL', key .. ':checkpoints'),
}
