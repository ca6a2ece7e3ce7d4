#!lua flags=allow-oom
-- ARGV: id, attempt, status, the result or the error, the tables' names, then pairs of name and table.
local job, status = load_held(ARGV[1], ARGV[2]), ARGV[3]
if not job then return 0 end
local key = job_key(job.id)
if status == 'succeeded' then
  redis.call('HSET', key, 'result', ARGV[4], 'tables', ARGV[5], 'fraction', 1, 'message', 'Done')
  store_pairs(key .. ':tables', 6, #ARGV)
else
  redis.call('HSET', key, 'error', ARGV[4], 'message', 'Failed')
end
conclude(job, status)
return 1
