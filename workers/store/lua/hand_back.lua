#!lua flags=allow-oom
-- ARGV: id, attempt. The job did nothing wrong, so this is no loss.
local job = load_held(ARGV[1], ARGV[2])
if not job then return 0 end
requeue(job, 'Queued again: its worker was stopped')
return 1
