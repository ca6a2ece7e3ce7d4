#!lua flags=allow-oom
-- Gives up an object after its writer has seen a refusal. ARGV: the object, kind, id.
local object, kind, id = unpack(ARGV)
if redis.call('HGET', record_key(kind, id), 'object') ~= object then discard(object) end
