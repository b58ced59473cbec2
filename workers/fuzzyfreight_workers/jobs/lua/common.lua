-- Prefixed to every script, and `announce` runs after each.
-- ARGV[1] is a JSON object of arguments; any further ARGV are binary, taken in order.
--
--   ff:job:ID          hash  a job's record; `format` versions the layout of all that belongs to the job
--   ff:events:ID       list  its history; each entry is a tag and a body: S JSON state, P Progress, R SolutionPart
--   ff:inputs:ID       list  a what-if's changes (C Changes, oldest first) and its base's solution (R SolutionPart)
--   ff:problem:ID      hash  a problem's owner, size, digest and the number of jobs that use it
--   ff:chunks:ID       list  that problem, serialised
--   ff:request:O:HASH  text  the job that owner O's request id made
--   ff:jobs:O          zset  owner O's jobs in order of arrival
--   ff:usage:O         hash  owner O's stored bytes and unfinished jobs
--   ff:waiting:P       zset  jobs whose message is in Celery's queue of priority P, scored in the queue's order
--   ff:leases          zset  jobs whose message has left the queue, by the time at which they count as lost
--   ff:expiry          zset  finished jobs, by the time at which they are deleted
--   ff:uploads         zset  problems that no job uses yet, likewise
--   ff:workers, ff:gateways  zset  live processes, by the time at which they count as dead
--   ff:service, ff:metrics   hash  the sweep's notes and counters; the figures behind /metrics
--
-- Every job is in exactly one of waiting, leases and expiry. Each time a job is queued it gets a new ticket, which is
-- its Celery task's id. Only the holder of the current ticket may claim the job or write to it.

local FORMAT = 1
local QUEUE = 'fuzzyfreight'
local LOWEST_PRIORITY = 2
local RECORD_BYTES = 1024 -- charged for a job's record and keys
local ANNOUNCED_BYTES = 65536 -- of events sent along with one announcement
local NO_WORKER = 'waiting: no worker is alive'
local BUCKETS = { 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300, 1800 }

local call = redis.call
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

local function has_live_worker()
  return call('ZCOUNT', 'ff:workers', now, '+inf') > 0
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

-- The queue ---------------------------------------------------------------------------------------------------------

local function name_queue(priority)
  return tonumber(priority) == 0 and QUEUE or QUEUE .. ':' .. priority
end

-- Writes the Celery message (protocol 2) here, so that no crash can fall between storing a job and queueing it.
local function enqueue(ids, priority, at_front)
  local serial = call('HINCRBY', 'ff:service', 'serial', 1)
  local place = at_front and -serial or serial
  local ticket = string.format('%s-%d', ids[1], serial)
  for _, id in ipairs(ids) do
    set_fields(id, 'ticket', ticket, 'queued', now)
    call('ZREM', 'ff:leases', id)
    call('ZADD', 'ff:waiting:' .. priority, place, id)
  end
  call(at_front and 'RPUSH' or 'LPUSH', name_queue(priority), cjson.encode({
    body = '[[' .. cjson.encode(ids) .. '],{},{}]',
    ['content-type'] = 'application/json',
    ['content-encoding'] = 'utf-8',
    headers = { lang = 'py', task = 'fuzzyfreight.solve', id = ticket, place = place },
    properties = {
      correlation_id = ticket,
      delivery_tag = ticket,
      delivery_info = { exchange = '', routing_key = QUEUE },
      priority = tonumber(priority),
    },
  }))
end

-- A job's end -------------------------------------------------------------------------------------------------------

local function finish(id, change)
  local owner, priority, keep = get_fields(id, 'owner', 'priority', 'keep')
  set_state(id, change)
  set_fields(id, 'ended', now, 'ticket', '', 'error', change.error and cjson.encode(change.error) or '')
  call('ZREM', 'ff:waiting:' .. priority, id)
  call('ZREM', 'ff:leases', id)
  call('ZADD', 'ff:expiry', now + keep, id)
  call('HINCRBY', 'ff:usage:' .. owner, 'unfinished', -1)
  count('finished|' .. change.state .. '|' .. (change.error and change.error.reason or ''))
end

-- Returns the job's new state: queued again, or failed if it is out of attempts.
local function lose_attempt(id, why)
  local attempts, most, priority = get_fields(id, 'attempts', 'max_attempts', 'priority')
  if tonumber(attempts) >= tonumber(most) then
    local message = string.format('gave up after attempt %d: %s', attempts, why)
    finish(id, { state = 'failed', error = { reason = 'WORKER_LOST', message = message } })
    return 'failed'
  end
  set_state(id, { state = 'queued', message = string.format('attempt %d was lost: %s', attempts, why) })
  enqueue({ id }, priority, true)
  count('retries')
  return 'queued'
end

local function delete_problem(problem)
  local owner, size = unpack(call('HMGET', 'ff:problem:' .. problem, 'owner', 'size'))
  if owner then charge(owner, 0 - size) end
  call('UNLINK', 'ff:problem:' .. problem, 'ff:chunks:' .. problem)
  call('ZREM', 'ff:uploads', problem)
end

local function delete_job(id)
  local owner, problem, bytes, request = get_fields(id, 'owner', 'problem', 'bytes', 'request')
  call('ZREM', 'ff:expiry', id)
  if not owner then return end
  if call('HINCRBY', 'ff:problem:' .. problem, 'jobs', -1) <= 0 then delete_problem(problem) end
  charge(owner, 0 - bytes)
  call('ZREM', 'ff:jobs:' .. owner, id)
  call('UNLINK', 'ff:job:' .. id, 'ff:events:' .. id, 'ff:inputs:' .. id, 'ff:request:' .. owner .. ':' .. request)
end

-- {options, JSON of the rest}, as `records.JobRecord` reads it. Python parses JSON far faster than a long reply.
local function describe(id)
  local record = { id, call('LLEN', 'ff:events:' .. id), get_fields(id, 'state', 'message', 'request_id', 'base',
    'problem', 'error', 'priority', 'attempts', 'created', 'started', 'ended', 'keep') }
  if record[3] == 'queued' and not has_live_worker() then
    record[4] = NO_WORKER
  elseif record[4] == NO_WORKER then
    record[4] = ''
  end
  return { (get_fields(id, 'options')), cjson.encode(record) }
end

local function is_owned(id)
  return get_fields(id, 'owner') == args.owner
end
