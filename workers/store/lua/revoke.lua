#!lua flags=allow-oom
-- ARGV: id, the losses that fail a job, and the error it then gets. Returns the new status.
local id, fatal_losses = ARGV[1], tonumber(ARGV[2])
local deadline = redis.call('ZSCORE', LEASES, id)
if not deadline or tonumber(deadline) > now() then return false end
local job = load(id)
if not job then
  redis.call('ZREM', LEASES, id)
  return false
end

count('lost|' .. job.analysis, 1)
if redis.call('HINCRBY', job_key(id), 'losses', 1) < fatal_losses then
  requeue(job, 'Queued again: its worker was lost')
else
  redis.call('HSET', job_key(id), 'error', ARGV[3], 'message', 'Failed')
  conclude(job, 'failed')
end
return job.status
