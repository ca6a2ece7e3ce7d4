#!lua flags=allow-oom
-- KEYS: a queue's workers. ARGV: a worker's name, and for how many microseconds to count on it.
redis.call('ZADD', KEYS[1], whole(now() + ARGV[2]), ARGV[1])
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', whole(now()))
