#!lua flags=allow-oom
-- ARGV: the storage's id, the object, its size, id, client, and the state as JSON.
local storage_id, object, size, id, client, state = unpack(ARGV)
if load('dataset', id) then return {'existing'} end
if not may_name(storage_id, object) then return {'stale'} end
if not has_room(0) then return {'store_full'} end

local dataset = cjson.decode(state)
dataset.kind = 'dataset'
dataset.id = id
dataset.client = client
name_object(dataset, object, size)
enter_dataset(dataset)
redis.call('HINCRBY', STORE, 'accepted', 1)
return {'created'}
