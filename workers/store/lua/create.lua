#!lua flags=allow-oom
-- ARGV: the record as JSON, the queue's limit, the request, then pairs of place and packed columns.
local job, most_waiting = cjson.decode(ARGV[1]), tonumber(ARGV[2])
local key = job_key(job.id)

local earlier = load(job.idempotency_key and redis.call('GET', job.idempotency_key) or job.id)
if earlier and has_expired(earlier) then
  purge(earlier)
elseif earlier then
  return {'existing', redis.call('HGETALL', job_key(earlier.id))}
end
if redis.call('ZCARD', waiting_key(job.queue)) >= most_waiting then return {'queue_full', {}} end
local bytes = 0
for _, argument in ipairs(ARGV) do bytes = bytes + #argument end
if not has_room(bytes) then return {'store_full', {}} end

job.status, job.created_at = 'queued', stamp()
for name, value in pairs(job) do redis.call('HSET', key, name, value) end
redis.call('HSET', key, 'request', ARGV[3], 'attempts', 0, 'losses', 0, 'fraction', 0, 'message', 'Queued')
store_pairs(key .. ':columns', 4, #ARGV)
if job.idempotency_key then redis.call('SET', job.idempotency_key, job.id) end
for _, facet in ipairs(facets_of(job)) do
  redis.call('ZADD', index_key(job.client, 'created', facet), job.created_at, job.id)
end
redis.call('ZADD', waiting_key(job.queue), job.created_at, job.id)
count('submitted|' .. job.analysis, 1)
return {'created', redis.call('HGETALL', key)}
