#!lua flags=allow-oom
-- Pairs this Redis with a storage, unless it has one. ARGV: the storage's id, and where it is.
if redis.call('HSETNX', STORE, 'storage', ARGV[1]) == 1 then redis.call('HSET', STORE, 'location', ARGV[2]) end
