#!lua flags=allow-oom
-- ARGV: kind, and the most records to remove in this call. Returns how many it removed.
local kind, most = unpack(ARGV)
local ids = redis.call('ZRANGE', expiry_key(kind), '-inf', whole(now()), 'BYSCORE', 'LIMIT', 0, most)
for _, id in ipairs(ids) do
  local record = load(kind, id)
  if record then purge(record) else redis.call('ZREM', expiry_key(kind), id) end
end
return #ids
