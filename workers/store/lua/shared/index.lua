-- The index that finds jobs by status, analysis and label: an ordered set of (facet, time) entries.
--
-- An entry of a large sorted set takes about 130 bytes, and a job with 20 labels has 44 entries. Redis
-- packs a sorted set of up to 128 entries into about 16 bytes each. So the index is cut into such small
-- leaves, and the key of the index itself lists the lower bound of each leaf, as in a B-tree.
local FULL_LEAF = 128
local SPARSE_LEAF = 24

local function digest(facet) return string.sub(redis.sha1hex(facet), 1, 8) end

-- `letter` is the first of the facet. Big-endian numbers sort as text does.
local function entry_prefix(letter, facet_digest) return struct.pack('>c1I4', letter, tonumber(facet_digest, 16)) end
local function prefix_of(facet) return entry_prefix(string.sub(facet, 1, 1), digest(facet)) end
local function index_entry(prefix, time) return prefix .. struct.pack('>I7', tonumber(time)) end

local function leaf_key(index, bound) return index .. ':' .. string.sub(redis.sha1hex(bound), 1, 16) end

-- The nearest member of a sorted set. `from` starts with [ to include itself, or with ( to exclude it.
local function nearest(key, from, upwards)
  if upwards then return redis.call('ZRANGE', key, from, '+', 'BYLEX', 'LIMIT', 0, 1)[1] end
  return redis.call('ZRANGE', key, from, '-', 'BYLEX', 'REV', 'LIMIT', 0, 1)[1]
end

local function index_add(index, entry)
  local bound = nearest(index, '[' .. entry, false)
  if not bound then
    bound = '0'  -- below every entry
    redis.call('ZADD', index, 0, bound)
  end
  local leaf = leaf_key(index, bound)
  redis.call('ZADD', leaf, 0, entry)
  if redis.call('ZCARD', leaf) < FULL_LEAF then return end
  local half = FULL_LEAF / 2
  local middle = redis.call('ZRANGE', leaf, half, half)[1]
  redis.call('ZRANGESTORE', leaf_key(index, middle), leaf, half, -1)
  redis.call('ZREMRANGEBYRANK', leaf, half, -1)
  redis.call('ZADD', index, 0, middle)
end

local function index_remove(index, entry)
  local bound = nearest(index, '[' .. entry, false)
  if not bound then return end
  local leaf = leaf_key(index, bound)
  redis.call('ZREM', leaf, entry)
  local left = redis.call('ZCARD', leaf)
  if left == 0 then
    redis.call('ZREM', index, bound)
  elseif left < SPARSE_LEAF then
    local lower_bound = nearest(index, '(' .. bound, false)
    local lower_leaf = lower_bound and leaf_key(index, lower_bound)
    if lower_leaf and redis.call('ZCARD', lower_leaf) + left < FULL_LEAF then
      redis.call('ZUNIONSTORE', lower_leaf, 2, lower_leaf, leaf)
      redis.call('DEL', leaf)
      redis.call('ZREM', index, bound)
    end
  end
end

-- The nearest time, `time` included, at which the facet has an entry.
local function index_seek(index, prefix, time, upwards)
  local from = '[' .. index_entry(prefix, time)
  local bound = nearest(index, from, false)
  local found = bound and nearest(leaf_key(index, bound), from, upwards)
  if not found then
    -- No leaf is empty, so the next one has the nearest entry.
    bound = nearest(index, bound and '(' .. bound or from, upwards)
    found = bound and nearest(leaf_key(index, bound), from, upwards)
  end
  if found and string.sub(found, 1, #prefix) == prefix then return (struct.unpack('>I7', found, #prefix + 1)) end
end
