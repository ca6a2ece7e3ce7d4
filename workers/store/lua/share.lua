#!lua flags=allow-oom
-- ARGV: client, id, the digest of the link's token, its lifetime in microseconds, and the most links that
-- a job may have. Returns when the link expires.
local client, id, token_digest, lifetime_us, most_links = unpack(ARGV)
local job = load_for('job', client, id)
if not job then return false end

local links = shares_key(id)
redis.call('ZREMRANGEBYSCORE', links, '-inf', whole(now()))
if redis.call('ZCARD', links) >= tonumber(most_links) then
  redis.call('DEL', share_key(redis.call('ZPOPMIN', links)[1]))
end
local expires_at = math.min(now() + lifetime_us, tonumber(job.expires_at) or math.huge)
redis.call('SET', share_key(token_digest), id, 'PXAT', whole(expires_at / 1000))
redis.call('ZADD', links, whole(expires_at), token_digest)
local last_expiry = redis.call('ZRANGE', links, -1, -1, 'WITHSCORES')[2]
redis.call('PEXPIREAT', links, whole(last_expiry / 1000))
return whole(expires_at)
