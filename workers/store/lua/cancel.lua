#!lua flags=allow-oom
-- ARGV: client, id.
local job = load_for(ARGV[1], ARGV[2])
if not job then return {} end
cancel(job)
return redis.call('HGETALL', job_key(job.id))
