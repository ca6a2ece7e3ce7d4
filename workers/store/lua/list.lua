#!lua flags=no-writes
-- ARGV: client, order, the first time to consider, rows wanted, and the facets as JSON.
-- Returns the rows, and the time to go on from if there may be more. One call does a bounded amount of work.
-- Facets are compared by a short digest, so the caller checks each row again.
local client, order, from, wanted, facets = unpack(ARGV)
local MOST_STEPS = 500

local upwards = order == 'finished'
local step = upwards and 1 or -1
local all = client_key(client, order .. ':all')
local index = client_key(client, 'index:' .. order)
local prefixes = {}
for i, facet in ipairs(cjson.decode(facets)) do prefixes[i] = prefix_of(facet) end

local function nearest_job(time)
  if upwards then return unpack(redis.call('ZRANGE', all, whole(time), '+inf', 'BYSCORE', 'LIMIT', 0, 1, 'WITHSCORES')) end
  return unpack(redis.call('ZRANGE', all, whole(time), '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, 1, 'WITHSCORES'))
end

-- Each facet in turn skips ahead to its next entry. If none moves after the first, all agree on that time.
local function skip_ahead(time)
  local all_agree = true
  for i, prefix in ipairs(prefixes) do
    local found = index_seek(index, prefix, time, upwards)
    if not found then return nil end
    all_agree = all_agree and (i == 1 or found == time)
    time = found
  end
  return time, all_agree
end

local rows = {}
local position = tonumber(from)
for _ = 1, MOST_STEPS do
  local time, all_agree = skip_ahead(position)
  if not time then return {rows, false} end
  position = time
  if all_agree then
    local id, job_time = nearest_job(time)
    if not id then return {rows, false} end
    table.insert(rows, row('job', id))
    position = job_time + step
    if #rows == tonumber(wanted) then break end
  end
end
return {rows, whole(position)}
