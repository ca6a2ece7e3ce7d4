-- Names, times and memory. scripts.py puts this before every script. keys.py describes the keys.
local PREFIX = 'hddmech:'
local FORMAT = 2
local STORE = PREFIX .. 'store'
local LEASES = PREFIX .. 'running'
local HOLDERS = PREFIX .. 'holders'

local function record_key(kind, id) return PREFIX .. kind .. ':' .. id end
local function expiry_key(kind) return PREFIX .. 'expiring:' .. kind end
local function client_key(client, name) return PREFIX .. 'client:' .. client .. ':' .. name end

local function store_field(name) return redis.call('HGET', STORE, name) end

if tonumber(store_field('format') or 0) > FORMAT then
  return redis.error_reply('ERR A later release of hddmech has upgraded this Redis. Upgrade this process too.')
end

-- Lua would round a time to 14 digits on its way to text.
local function whole(number) return string.format('%.0f', number) end

-- Microseconds on the server's clock, the only one that all machines share.
local function now()
  local time = redis.call('TIME')
  return time[1] * 1e6 + time[2]
end

local function last_stamp() return tonumber(redis.call('GET', PREFIX .. 'clock') or 0) end

-- A time later than every earlier stamp, so that a cursor never skips or repeats a job.
local function stamp()
  local time = whole(math.max(now(), last_stamp() + 1))
  redis.call('SET', PREFIX .. 'clock', time)
  return time
end

-- The bytes in use, and their limit.
local function memory()
  local info = redis.call('INFO', 'memory')
  local limit = tonumber(string.match(info, '\nmaxmemory:(%d+)') or 0)
  return tonumber(string.match(info, '\nused_memory:(%d+)')), limit > 0 and limit or math.huge
end

-- New work may fill nine tenths of the memory, counting what accepted jobs will still need.
local function has_room(bytes, share)
  local used, limit = memory()
  return used + (store_field('reserved') or 0) + bytes < (share or 0.9) * limit
end
