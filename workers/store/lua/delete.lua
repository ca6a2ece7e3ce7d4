#!lua flags=allow-oom
-- ARGV: kind, client, id.
local record = load_for(unpack(ARGV))
if not record then return 0 end
purge(record)
return 1
