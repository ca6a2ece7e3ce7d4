-- The states of a job. A function that changes one leaves the record unsaved, unless it says otherwise.

-- A finished job may take 3 kB in all. This much is for its state and for the index entries of its labels.
local STATE_BUDGET_BYTES = 1250
local INDEX_BYTES_PER_LABEL = 44
local NEEDED_UNTIL_THE_END = {
  'queue', 'holder', 'worker', 'losses', 'request_id', 'time_limit_s', 'retention_us', 'reserved',
}

local function waiting_key(queue) return PREFIX .. 'queue:' .. queue end
local function turns_key(queue) return PREFIX .. 'turns:' .. queue end
local function checkpoints_key(id) return record_key('job', id) .. ':checkpoints' end
local function shares_key(id) return record_key('job', id) .. ':shares' end
local function share_key(token_digest) return PREFIX .. 'share:' .. token_digest end
local function idempotency_key(job) return client_key(job.client, 'idempotency:' .. job.key) end

-- The job, if this attempt still has the right to write to it.
local function load_held(id, attempt)
  local job = load('job', id)
  if job and job.status == 'running' and job.attempts == tonumber(attempt) then return job end
end

local function label_digests(facets)
  local digests = {}
  for _, facet in ipairs(facets) do
    if string.sub(facet, 1, 6) == 'label:' then table.insert(digests, digest(facet)) end
  end
  return table.concat(digests)
end

-- Calls index_add or index_remove for each facet of the job. `order` is created or finished.
local function for_each_entry(change, job, order)
  local index = client_key(job.client, 'index:' .. order)
  local time = job[order .. '_at']
  change(index, index_entry(prefix_of('status:' .. job.status), time))
  change(index, index_entry(prefix_of('analysis:' .. job.analysis), time))
  for label_digest in string.gmatch(job.digests, '........') do
    change(index, index_entry(entry_prefix('l', label_digest), time))
  end
end

local function list_in(order, job)
  redis.call('ZADD', client_key(job.client, order .. ':all'), job[order .. '_at'], job.id)
  for_each_entry(index_add, job, order)
end

local function unlist_from(order, job)
  redis.call('ZREM', client_key(job.client, order .. ':all'), job.id)
  for_each_entry(index_remove, job, order)
end

-- The object holds the labels and the error too, so the state keeps them only while they are small.
local function trim(job)
  local budget = STATE_BUDGET_BYTES - INDEX_BYTES_PER_LABEL * #job.digests / 8
  if #state_of(job) > budget and job.digests ~= '' then job.labels = nil end
  if #state_of(job) > budget and not job.has_no_stored_error then job.error = nil end
end

local function join_queue(job)
  redis.call('ZADD', waiting_key(job.queue), job.created_at, job.id)
  redis.call('ZADD', client_key(job.client, 'waiting:' .. job.queue), job.created_at, job.id)
  redis.call('ZADD', turns_key(job.queue), 'NX', 0, job.client)
end

local function set_status(job, status)
  if job.status == 'queued' then
    redis.call('ZREM', waiting_key(job.queue), job.id)
    redis.call('ZREM', client_key(job.client, 'waiting:' .. job.queue), job.id)
  else
    redis.call('ZREM', LEASES, job.id)
    redis.call('HDEL', HOLDERS, job.holder)
    redis.call('SREM', client_key(job.client, 'running:' .. job.queue), job.id)
  end
  local index = client_key(job.client, 'index:created')
  index_remove(index, index_entry(prefix_of('status:' .. job.status), job.created_at))
  index_add(index, index_entry(prefix_of('status:' .. status), job.created_at))
  job.status = status
end

local function enter_history(job)
  for _, name in ipairs(NEEDED_UNTIL_THE_END) do job[name] = nil end
  redis.call('ZADD', expiry_key('job'), job.expires_at, job.id)
  list_in('finished', job)
end

-- Saves a job that is new to this Redis, and puts it in every index. One that was running waits again.
local function enter_job(job)
  if job.status == 'running' then
    job.status = 'queued'
    job.fraction = 0
    job.message = 'Queued again: the service was upgraded or restored'
  end
  list_in('created', job)
  redis.call('SADD', PREFIX .. 'clients', job.client)
  if job.key then redis.call('SET', idempotency_key(job), job.id) end
  if job.finished_at then
    enter_history(job)
  else
    redis.call('HINCRBY', STORE, 'reserved', job.reserved)
    join_queue(job)
  end
  trim(job)
  save(job)
end

-- Saves the job. It keeps its place in the queue, and the reconciler sends a new message.
local function requeue(job, message)
  set_status(job, 'queued')
  job.fraction = 0
  job.message = message
  join_queue(job)
  save(job)
end

local function count(name, amount) redis.call('HINCRBYFLOAT', PREFIX .. 'counters', name, amount) end

-- A histogram whose buckets end at powers of two seconds.
local function observe(name, analysis, microseconds)
  local seconds = math.max(microseconds / 1e6, 1e-6)
  count(name .. '|' .. analysis .. '|' .. whole(math.ceil(math.log(seconds) / math.log(2))), 1)
  count(name .. '_sum|' .. analysis, seconds)
end

-- Saves the job. This is the only way in which a job ends.
local function conclude(job, status, message)
  local was_running = job.status == 'running'
  set_status(job, status)
  job.message = message
  job.finished_at = stamp()
  job.expires_at = whole(job.finished_at + job.retention_us)
  redis.call('HINCRBY', STORE, 'reserved', whole(0 - job.reserved))
  redis.call('UNLINK', checkpoints_key(job.id))
  enter_history(job)
  trim(job)
  save(job)
  count('finished|' .. job.analysis .. '|' .. status, 1)
  if was_running then observe('run', job.analysis, job.finished_at - job.started_at) end
  redis.call('PUBLISH', PREFIX .. 'finished', job.id)
end

-- For a job that ends with no word from a worker, and so keeps the object of its request.
local function conclude_unsolved(job, status, message)
  if is_in_redis(job.object) then
    for _, part in ipairs(redis.call('HKEYS', object_key(job.object))) do
      local is_columns = string.sub(part, 1, 1) ~= '@'
      if is_columns then redis.call('HDEL', object_key(job.object), part) end
    end
  end
  job.has_no_stored_error = job.error and true
  conclude(job, status, message)
end

local function cancel(job)
  if not job.finished_at then conclude_unsolved(job, 'cancelled', 'Cancelled') end
end

local function purge_job(job)
  cancel(job)
  unlist_from('created', job)
  unlist_from('finished', job)
  if job.key and redis.call('GET', idempotency_key(job)) == job.id then redis.call('DEL', idempotency_key(job)) end
  for _, token_digest in ipairs(redis.call('ZRANGE', shares_key(job.id), 0, -1)) do
    redis.call('DEL', share_key(token_digest))
  end
  redis.call('UNLINK', shares_key(job.id))
  remove_record(job)
end

local function purge(record)
  if record.kind == 'job' then purge_job(record) else purge_dataset(record) end
end
