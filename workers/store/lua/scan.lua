#!lua flags=no-writes
-- One step through all records of a kind. ARGV: kind, the cursor. Returns the next cursor, and rows.
local kind, cursor = unpack(ARGV)
local ID_LENGTH = 32
local found = redis.call('SCAN', cursor, 'MATCH', record_key(kind, string.rep('?', ID_LENGTH)), 'COUNT', 500)
local rows = {}
for i, key in ipairs(found[2]) do rows[i] = row(kind, string.sub(key, -ID_LENGTH)) end
return {found[1], rows}
