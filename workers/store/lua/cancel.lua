#!lua flags=allow-oom
-- ARGV: client, id.
local job = load_for('job', ARGV[1], ARGV[2])
if job then cancel(job) end
