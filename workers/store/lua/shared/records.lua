-- What jobs and datasets have in common. Each is a hash that names one object and holds its state as JSON.
local IN_REDIS = PREFIX .. 'objects-in-redis'
local OUTSIDE_STATE = {kind = true, id = true, client = true, object = true, size = true}

local function object_key(name) return PREFIX .. 'object:' .. name end
local function is_in_redis(name) return string.sub(name, 1, 6) == 'redis/' end

-- As record.py reads it.
local function row(kind, id)
  return {id, unpack(redis.call('HMGET', record_key(kind, id), 'format', 'client', 'object', 'size', 'state'))}
end

local function load(kind, id)
  local client, object, size, state = unpack(row(kind, id), 3)
  if not state then return nil end
  local record = cjson.decode(state)
  record.kind = kind
  record.id = id
  record.client = client
  record.object = object
  record.size = size
  return record
end

local function state_of(record)
  local state = {}
  for name, value in pairs(record) do
    if not OUTSIDE_STATE[name] then state[name] = value end
  end
  return cjson.encode(state)
end

local function save(record) redis.call('HSET', record_key(record.kind, record.id), 'state', state_of(record)) end

local function has_expired(record) return record.expires_at and tonumber(record.expires_at) <= now() end

-- The record, unless it is unknown, expired or another client's.
local function load_for(kind, client, id)
  local record = load(kind, id)
  if record and record.client == client and not has_expired(record) then return record end
end

-- Whether the caller uses the storage that this Redis is paired with. Without a storage, the id is empty.
local function is_paired(storage_id)
  return store_field('format') == tostring(FORMAT) and (store_field('storage') or '') == storage_id
end

-- A sweep starts a new generation, and then removes the unnamed objects of earlier ones. So an object
-- of an earlier generation may be gone, and its writer must write it again.
local function may_name(storage_id, object)
  return is_paired(storage_id) and string.match(object, '%.(%d+)%.') == (store_field('generation') or '0')
end

-- For an object that no record names any more.
local function discard(object)
  if is_in_redis(object) then
    redis.call('UNLINK', object_key(object))
    redis.call('SREM', IN_REDIS, object)
  else
    redis.call('SADD', PREFIX .. 'discarded', object)
  end
end

local function release_object(record)
  discard(record.object)
  redis.call('SREM', PREFIX .. 'missing', record.object)
  redis.call('HINCRBY', STORE, 'bytes', whole(0 - record.size))
end

local function name_object(record, object, size)
  if record.object then release_object(record) end
  record.object = object
  record.size = whole(size)
  redis.call('HSET', record_key(record.kind, record.id),
             'format', FORMAT, 'client', record.client, 'object', object, 'size', record.size)
  redis.call('HINCRBY', STORE, 'bytes', record.size)
end

local function remove_record(record)
  release_object(record)
  redis.call('ZREM', expiry_key(record.kind), record.id)
  redis.call('UNLINK', record_key(record.kind, record.id))
end

local function enter_dataset(dataset)
  local index = client_key(dataset.client, 'datasets')
  -- No two may share a place in the listing, or a cursor could skip one.
  local place = tonumber(dataset.created_at)
  while redis.call('ZCOUNT', index, whole(place), whole(place)) > 0 do place = place + 1 end
  redis.call('ZADD', index, whole(place), dataset.id)
  redis.call('ZADD', expiry_key('dataset'), dataset.expires_at, dataset.id)
  redis.call('SADD', PREFIX .. 'clients', dataset.client)
  save(dataset)
end

local function purge_dataset(dataset)
  redis.call('ZREM', client_key(dataset.client, 'datasets'), dataset.id)
  remove_record(dataset)
end
