#!lua flags=allow-oom
-- Turns a dataset from format 1 into format 2. ARGV: client, id, and the state as JSON.
local client, id, state = unpack(ARGV)
local old_key = client_key(client, 'dataset:' .. id)
if redis.call('HDEL', old_key, 'format') == 0 then return end

local object = 'redis/dataset/' .. string.sub(id, 1, 2) .. '/' .. id .. '.0.00000000'
local key = object_key(object)
redis.call('RENAME', old_key, key)
redis.call('PERSIST', key)
redis.call('SADD', IN_REDIS, object)
local size = 0
for _, part in ipairs(redis.call('HKEYS', key)) do size = size + redis.call('HSTRLEN', key, part) end

local dataset = cjson.decode(state)
dataset.kind = 'dataset'
dataset.id = id
dataset.client = client
name_object(dataset, object, size)
enter_dataset(dataset)
