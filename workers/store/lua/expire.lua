#!lua flags=allow-oom
-- ARGV: the most jobs to remove in this call. Returns how many it removed.
local ids = redis.call('ZRANGE', EXPIRY, '-inf', whole(now()), 'BYSCORE', 'LIMIT', 0, ARGV[1])
for _, id in ipairs(ids) do
  local job = load(id)
  if job then purge(job) else redis.call('ZREM', EXPIRY, id) end
end
return #ids
