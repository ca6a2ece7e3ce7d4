#!lua flags=allow-oom
-- ARGV: id, attempt, the lease in microseconds, fraction, message, and as JSON the checkpoints
-- that changed (null: removed). A late renewal counts, as long as nobody has taken the job away.
local job = load_held(ARGV[1], ARGV[2])
if not job then return 0 end
local key = job_key(job.id)
redis.call('ZADD', LEASES, whole(now() + ARGV[3]), job.id)
redis.call('HSET', key, 'fraction', ARGV[4], 'message', ARGV[5])
for name, value in pairs(cjson.decode(ARGV[6])) do
  if value == cjson.null then
    redis.call('HDEL', key .. ':checkpoints', name)
  else
    redis.call('HSET', key .. ':checkpoints', name, value)
  end
end
return 1
