#!lua flags=allow-oom
-- Adds parts to an object in Redis. ARGV: the object, the room that new work needs (or an empty text,
-- for the result of an accepted job), then pairs of name and content. Returns whether there was room.
local object = ARGV[1]
local room_needed = tonumber(ARGV[2])
if room_needed and not has_room(room_needed) then return 0 end
redis.call('SADD', IN_REDIS, object)
for i = 3, #ARGV, 2 do redis.call('HSET', object_key(object), ARGV[i], ARGV[i + 1]) end
return 1
