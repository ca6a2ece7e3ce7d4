#!lua flags=no-writes
-- ARGV: client, order, the time to go on from, rows wanted, then the facets and the fields as JSON.
-- Returns the rows, and the time reached if there may be more. One call scans a bounded stretch.
local client, order, from, wanted = ARGV[1], ARGV[2], ARGV[3], tonumber(ARGV[4])
local facets, fields = cjson.decode(ARGV[5]), cjson.decode(ARGV[6])

local indexes, sizes = {}, {}
for i, facet in ipairs(facets) do
  indexes[i] = index_key(client, order, facet)
  sizes[indexes[i]] = redis.call('ZCARD', indexes[i])
end
table.sort(indexes, function(a, b) return sizes[a] < sizes[b] end)

local function matches(id)
  for i = 2, #indexes do
    if not redis.call('ZSCORE', indexes[i], id) then return false end
  end
  return not has_expired({expires_at = redis.call('HGET', job_key(id), 'expires_at')})
end

local stretch = #indexes == 1 and wanted or 1000
local ids = order == 'created'
  and redis.call('ZRANGE', indexes[1], '(' .. from, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, stretch)
  or redis.call('ZRANGE', indexes[1], '(' .. from, '+inf', 'BYSCORE', 'LIMIT', 0, stretch)

local rows = {}
for _, id in ipairs(ids) do
  if matches(id) then table.insert(rows, redis.call('HMGET', job_key(id), unpack(fields))) end
  if #rows == wanted then return {rows, false} end
end
return {rows, #ids == stretch and redis.call('HGET', job_key(ids[#ids]), order .. '_at')}
