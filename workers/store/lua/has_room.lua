#!lua flags=no-writes
-- ARGV: the bytes to be stored.
return has_room(ARGV[1])
