-- The files of this folder go before every script, and `offer_turns` and `announce` run after it.
-- ARGV[1] is a JSON object of arguments; any further ARGV are binary, taken in order.
--
--   ff:job:ID          hash  a job's record; `format` versions the layout of all that belongs to the job
--   ff:events:ID       list  its history; each entry is a tag and a body: S JSON state, P Progress, R SolutionPart
--   ff:staged:ID       list  the parts of a large result, until all have arrived and join the history together
--   ff:inputs:ID       list  a what-if's changes (C Changes, oldest first) and its base's solution (R SolutionPart)
--   ff:problem:ID      hash  a problem's owner, size, digest and the number of jobs that use it
--   ff:chunks:ID       list  that problem, serialised
--   ff:request:O:HASH  text  the job that owner O's request id made
--   ff:jobs:O          zset  owner O's jobs in order of arrival
--   ff:usage:O         hash  owner O's stored bytes and unfinished jobs
--   ff:owners          set   every owner whose first job was of format 2
--   ff:expiry          zset  finished jobs, by the time at which they are deleted
--   ff:uploads         zset  problems that no job uses yet, likewise
--   ff:workers, ff:workers-2, ff:gateways  zset  live processes, by the time at which they count as dead
--   ff:service, ff:metrics                 hash  the sweep's notes and counters; the figures behind /metrics
--
-- queue.lua has the keys of unfinished jobs.
--
-- A format 2 job may hold what version 0.1.0 would ignore, so that version must not solve it or build on it:
--   * It has Celery queues of its own, with the suffix -2, which only workers that read format 2 consume.
--   * Its problem's digest is in the field `sha256`. An older gateway looks for `digest`, and so finds no problem.

local FORMAT = 2
local SUFFIXES = { '', '-2' } -- by format
local RECORD_BYTES = 1024 -- charged for a job's record and keys
local ANNOUNCED_BYTES = 65536 -- of events sent along with one announcement
local BUCKETS = { 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300, 1800 }

-- Whole numbers go as text, since some servers would write 100000000 as 1e+8 and then refuse it as no integer.
local function call(...)
  local words = { ... }
  for i = 2, #words do
    if type(words[i]) == 'number' and words[i] % 1 == 0 then words[i] = string.format('%d', words[i]) end
  end
  return redis.call(unpack(words))
end

local args = cjson.decode(ARGV[1])
local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local taken = 1
local function take_binary()
  taken = taken + 1
  return ARGV[taken]
end

local function get_fields(id, ...)
  return unpack(call('HMGET', 'ff:job:' .. id, ...))
end

local function set_fields(id, ...)
  call('HSET', 'ff:job:' .. id, ...)
end

local function is_final(id)
  local state = get_fields(id, 'state')
  return state ~= 'queued' and state ~= 'running'
end

-- An `args.owner` of null is the operator, who owns every job.
local function is_owned(id)
  local owner = get_fields(id, 'owner')
  return owner and (args.owner == cjson.null or owner == args.owner)
end

local function has_live_worker(format)
  return call('ZCOUNT', 'ff:workers' .. SUFFIXES[format], now, '+inf') > 0
end

local function count(name, amount)
  call('HINCRBYFLOAT', 'ff:metrics', name, amount or 1)
end

local function observe(name, seconds)
  local bucket = '+Inf'
  for i = #BUCKETS, 1, -1 do
    if seconds <= BUCKETS[i] then bucket = BUCKETS[i] end
  end
  count(name .. '|' .. bucket)
  count(name .. '|sum', seconds)
end

local function charge(owner, bytes)
  call('HINCRBY', 'ff:usage:' .. owner, 'bytes', bytes)
end

-- Events ------------------------------------------------------------------------------------------------------------

-- Gateways hear of new events on one channel, as records of job id, event number, length and entry.
-- A length of 0 tells them to read the entry from the list.
local announcements, announced_bytes = {}, 0

local function append_event(id, entry)
  local number = call('RPUSH', 'ff:events:' .. id, entry)
  if announced_bytes + #entry > ANNOUNCED_BYTES then entry = '' end
  announced_bytes = announced_bytes + #entry
  announcements[#announcements + 1] = id .. struct.pack('>I4I4', number, #entry) .. entry
end

local function announce()
  if #announcements > 0 then call('PUBLISH', 'ff:news', table.concat(announcements)) end
end

local function set_state(id, change)
  change.time = now
  change.attempts = tonumber((get_fields(id, 'attempts')))
  set_fields(id, 'state', change.state, 'message', change.message or '')
  append_event(id, 'S' .. cjson.encode(change))
end
