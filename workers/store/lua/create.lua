#!lua flags=allow-oom
-- ARGV: the storage's id, the object, its size, id, client, the state and the facets as JSON, and the
-- most jobs that one client may have waiting. Returns the outcome and, if there is a job, its row.
-- A refusal keeps the object: its reply may be lost, and the repeated call may succeed.
local storage_id, object, size, id, client, state, facets, most_waiting = unpack(ARGV)

-- What a waiting job will still need: its message, and its entries in the indexes of finished jobs.
local RESERVED_BYTES = 2000
-- Without a storage its result needs room too. Until the analysis has run here, this guess serves:
-- the largest result of an example, nrro/simulate, takes 300 kB.
local FIRST_GUESS_BYTES = 400000
-- A client with a backlog leaves the last of the memory to the others.
local BACKLOG_JOBS = 10
local SHARE_WITH_BACKLOG = 0.8

local job = cjson.decode(state)
job.kind = 'job'
job.id = id
job.client = client

local earlier = load('job', id) or job.key and load('job', redis.call('GET', idempotency_key(job)) or id)
if earlier and has_expired(earlier) then
  purge(earlier)
elseif earlier then
  return {'existing', row('job', earlier.id)}
end

if not may_name(storage_id, object) then return {'stale'} end
local waiting = redis.call('ZCARD', client_key(client, 'waiting:' .. job.queue))
if waiting >= tonumber(most_waiting) then return {'queue_full'} end
local reserved = RESERVED_BYTES
if is_in_redis(object) then
  reserved = reserved + (redis.call('HGET', PREFIX .. 'result-bytes', job.analysis) or FIRST_GUESS_BYTES)
end
if not has_room(reserved, waiting >= BACKLOG_JOBS and SHARE_WITH_BACKLOG) then return {'store_full'} end

job.reserved = whole(reserved)
job.digests = label_digests(cjson.decode(facets))
job.created_at = stamp()
name_object(job, object, size)
enter_job(job)
redis.call('HINCRBY', STORE, 'accepted', 1)
count('submitted|' .. job.analysis, 1)
return {'created', row('job', id)}
