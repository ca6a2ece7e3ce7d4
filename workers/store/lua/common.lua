-- Put before every script. keys.py describes the keys; the two must agree.
local PREFIX = 'hddmech:'
local LEASES, EXPIRY = PREFIX .. 'leases', PREFIX .. 'expiry'

local function job_key(id) return PREFIX .. 'job:' .. id end
local function waiting_key(queue) return PREFIX .. 'waiting:' .. queue end
local function index_key(client, order, facet)
  return PREFIX .. 'client:' .. client .. ':' .. order .. ':' .. facet
end

-- Lua would round a time to 14 digits on its way to text.
local function whole(number) return string.format('%.0f', number) end

-- Microseconds on the server's clock, the only one that all machines share.
local function now()
  local time = redis.call('TIME')
  return time[1] * 1e6 + time[2]
end

-- A time later than every earlier stamp, so that a cursor never skips or repeats a job.
local function stamp()
  local time = whole(math.max(now(), (redis.call('GET', PREFIX .. 'clock') or 0) + 1))
  redis.call('SET', PREFIX .. 'clock', time)
  return time
end

-- The last tenth of the memory is kept for the messages and results of jobs already accepted.
local function has_room(bytes)
  local info = redis.call('INFO', 'memory')
  local limit = tonumber(string.match(info, '\nmaxmemory:(%d+)') or 0)
  return limit == 0 or string.match(info, '\nused_memory:(%d+)') + bytes < 0.9 * limit
end

local SMALL_FIELDS = {
  'id', 'client', 'analysis', 'queue', 'status', 'facets', 'attempts', 'holder', 'created_at',
  'started_at', 'finished_at', 'expires_at', 'retention_us', 'idempotency_key', 'fingerprint',
}

local function load(id)
  local values = redis.call('HMGET', job_key(id), unpack(SMALL_FIELDS))
  if not values[1] then return nil end
  local job = {}
  for i, name in ipairs(SMALL_FIELDS) do job[name] = values[i] end
  return job
end

local function has_expired(job) return job.expires_at and tonumber(job.expires_at) <= now() end

-- The job, unless it is unknown, expired or another client's.
local function load_for(client, id)
  local job = load(id)
  if job and job.client == client and not has_expired(job) then return job end
end

-- The job, if this attempt still has the right to write to it.
local function load_held(id, attempt)
  local job = load(id)
  if job and job.status == 'running' and job.attempts == attempt then return job end
end

local function facets_of(job)
  local facets = cjson.decode(job.facets)
  table.insert(facets, 'status:' .. job.status)
  return facets
end

local function set_status(job, status)
  redis.call('ZREM', index_key(job.client, 'created', 'status:' .. job.status), job.id)
  redis.call('ZADD', index_key(job.client, 'created', 'status:' .. status), job.created_at, job.id)
  redis.call('HSET', job_key(job.id), 'status', status)
  redis.call('ZREM', waiting_key(job.queue), job.id)
  redis.call('ZREM', LEASES, job.id)
  job.status = status
end

-- It keeps its place in the queue, and the reconciler sends a new message for it.
local function requeue(job, message)
  set_status(job, 'queued')
  redis.call('HSET', job_key(job.id), 'fraction', 0, 'message', message)
  redis.call('ZADD', waiting_key(job.queue), job.created_at, job.id)
end

local function count(name, amount) redis.call('HINCRBYFLOAT', PREFIX .. 'counters', name, amount) end

-- A histogram whose buckets end at powers of two seconds.
local function observe(name, analysis, microseconds)
  local seconds = math.max(microseconds / 1e6, 1e-6)
  count(name .. '|' .. analysis .. '|' .. whole(math.ceil(math.log(seconds) / math.log(2))), 1)
  count(name .. '_sum|' .. analysis, seconds)
end

-- The only way in which a job ends.
local function conclude(job, status)
  local key, was_running = job_key(job.id), job.status == 'running'
  set_status(job, status)
  job.finished_at = stamp()
  local expires_at = whole(job.finished_at + job.retention_us)
  redis.call('HSET', key, 'finished_at', job.finished_at, 'expires_at', expires_at)
  redis.call('ZADD', EXPIRY, expires_at, job.id)
  for _, facet in ipairs(facets_of(job)) do
    redis.call('ZADD', index_key(job.client, 'finished', facet), job.finished_at, job.id)
  end
  redis.call('UNLINK', key .. ':columns', key .. ':checkpoints')
  count('finished|' .. job.analysis .. '|' .. status, 1)
  if was_running then observe('run', job.analysis, job.finished_at - job.started_at) end
  redis.call('PUBLISH', PREFIX .. 'finished', job.id)
end

local function cancel(job)
  if job.finished_at then return end
  redis.call('HSET', job_key(job.id), 'message', 'Cancelled')
  conclude(job, 'cancelled')
end

local function purge(job)
  for _, facet in ipairs(facets_of(job)) do
    redis.call('ZREM', index_key(job.client, 'created', facet), job.id)
    redis.call('ZREM', index_key(job.client, 'finished', facet), job.id)
  end
  if job.idempotency_key then redis.call('DEL', job.idempotency_key) end
  redis.call('ZREM', EXPIRY, job.id)
  redis.call('UNLINK', job_key(job.id), job_key(job.id) .. ':tables')
end

-- Copies the name and value pairs in ARGV[first], ARGV[first + 1], ... ARGV[last] to a hash.
local function store_pairs(key, first, last)
  for i = first, last, 2 do redis.call('HSET', key, ARGV[i], ARGV[i + 1]) end
end
