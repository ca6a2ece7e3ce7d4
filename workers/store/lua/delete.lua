#!lua flags=allow-oom
-- ARGV: client, id.
local job = load_for(ARGV[1], ARGV[2])
if not job then return 0 end
cancel(job)
purge(job)
return 1
