#!lua flags=allow-oom
-- ARGV: a small command, which must work when Redis is full too.
return redis.call(unpack(ARGV))
