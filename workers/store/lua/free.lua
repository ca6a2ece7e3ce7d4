#!lua flags=allow-oom
-- Removes a batch of one client's finished jobs, or of its datasets, whose time lies between two others.
-- ARGV: kind, client, the earlier time (exclusive), the later time, and 1 to only count them.
-- Returns how many, the bytes of their objects, and the time of the last.
local kind, client, after, up_to, only_count = unpack(ARGV)
local BATCH = 100

local index = client_key(client, kind == 'job' and 'finished:all' or 'datasets')
local found = redis.call('ZRANGE', index, '(' .. after, up_to, 'BYSCORE', 'LIMIT', 0, BATCH, 'WITHSCORES')
local bytes = 0
for i = 1, #found, 2 do
  local record = load(kind, found[i])
  bytes = bytes + record.size
  if only_count ~= '1' then purge(record) end
end
return {#found / 2, bytes, whole(found[#found] or after)}
