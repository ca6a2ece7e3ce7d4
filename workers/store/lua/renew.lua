#!lua flags=allow-oom
-- ARGV: id, attempt, the lease in microseconds, fraction, message, and as JSON the checkpoints
-- that changed (null: removed). A late renewal counts, as long as nobody has taken the job away.
local id, attempt, lease_us, fraction, message, changes = unpack(ARGV)
local job = load_held(id, attempt)
if not job then return 0 end
redis.call('ZADD', LEASES, whole(now() + lease_us), id)
job.fraction = fraction
job.message = message
save(job)
for name, value in pairs(cjson.decode(changes)) do
  if value == cjson.null then
    redis.call('HDEL', checkpoints_key(id), name)
  else
    redis.call('HSET', checkpoints_key(id), name, value)
  end
end
return 1
