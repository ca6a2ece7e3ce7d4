#!lua flags=allow-oom
-- ARGV: id, the losses that fail a job, and the error it then gets. Returns the new status.
local id, fatal_losses, fatal_error = unpack(ARGV)
local deadline = redis.call('ZSCORE', LEASES, id)
if not deadline or tonumber(deadline) > now() then return false end
local job = load('job', id)
if not job then
  redis.call('ZREM', LEASES, id)
  return false
end

count('lost|' .. job.analysis, 1)
job.losses = job.losses + 1
if job.losses < tonumber(fatal_losses) then
  requeue(job, 'Queued again: its worker was lost')
else
  job.error = fatal_error
  conclude_unsolved(job, 'failed', 'Failed')
end
return job.status
