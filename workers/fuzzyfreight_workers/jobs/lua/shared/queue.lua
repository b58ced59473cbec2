-- Where unfinished jobs are. Each is in exactly one backlog, one waiting set, or the leases.
--
--   ff:backlog:P:O     zset  owner O's jobs of priority P that have no Celery message yet, in order of arrival
--   ff:turns:P         hash  for each owner with such jobs, the first job of its latest message
--   ff:waiting:P, ff:waiting-2:P  zset  jobs whose message is in a Celery queue, scored in the queue's order
--   ff:leases          zset  jobs whose message has left the queue, by the time at which they count as lost
--   ff:running:O       set   owner O's jobs that a worker has claimed
--
-- Owners take turns: each has one message in a priority's queue, and when that is claimed, its next goes to the back.
-- Each message gives its jobs a new ticket, which is the Celery task's id. Only that task may claim them.

local LOWEST_PRIORITY = 2

local changed_owners = {} -- whose turn may have come during this script

local function name_backlog(priority, owner)
  return 'ff:backlog:' .. priority .. ':' .. owner
end

local function name_waiting(format, priority)
  return 'ff:waiting' .. SUFFIXES[format] .. ':' .. priority
end

local function name_queue(format, priority)
  return 'fuzzyfreight' .. SUFFIXES[format] .. (tonumber(priority) == 0 and '' or ':' .. priority)
end

-- The keys that between them hold the queued jobs of a priority.
local function list_queued_sets(priority)
  local keys = {}
  for format = 1, FORMAT do keys[format] = name_waiting(format, priority) end
  for _, owner in ipairs(call('HKEYS', 'ff:turns:' .. priority)) do keys[#keys + 1] = name_backlog(priority, owner) end
  return keys
end

local function get_format(id)
  return math.min(get_fields(id, 'format'), FORMAT)
end

-- Takes a job from wherever it is, trying the likeliest place first.
local function dequeue(id)
  local owner, priority, state, ticket, format = get_fields(id, 'owner', 'priority', 'state', 'ticket', 'format')
  changed_owners[owner] = true
  if state == 'running' then
    call('SREM', 'ff:running:' .. owner, id)
  elseif ticket == '' then
    return call('ZREM', name_backlog(priority, owner), id)
  elseif call('ZREM', name_waiting(math.min(format, FORMAT), priority), id) == 1 then
    return
  else
    call('ZREM', name_waiting(1, priority), id) -- where an older gateway queues every job
  end
  call('ZREM', 'ff:leases', id)
end

-- For a job that is nowhere yet.
local function add_to_backlog(id)
  local owner, priority, serial = get_fields(id, 'owner', 'priority', 'serial')
  changed_owners[owner] = true
  call('ZADD', name_backlog(priority, owner), serial, id)
  call('HSETNX', 'ff:turns:' .. priority, owner, '')
end

local function return_to_backlog(id)
  dequeue(id)
  set_fields(id, 'ticket', '')
  add_to_backlog(id)
end

-- Writes the Celery message (protocol 2) here, so that no crash can fall between storing a job and queueing it.
local function enqueue(ids, at_front)
  local format, priority = get_format(ids[1]), get_fields(ids[1], 'priority')
  local serial = call('HINCRBY', 'ff:service', 'serial', 1)
  local place = at_front and -serial or serial
  local ticket = string.format('%s-%d', ids[1], serial)
  for _, id in ipairs(ids) do
    dequeue(id)
    set_fields(id, 'ticket', ticket)
    call('ZADD', name_waiting(format, priority), place, id)
  end
  call(at_front and 'RPUSH' or 'LPUSH', name_queue(format, priority), cjson.encode({
    body = '[[' .. cjson.encode(ids) .. '],{},{}]',
    ['content-type'] = 'application/json',
    ['content-encoding'] = 'utf-8',
    headers = { lang = 'py', task = 'fuzzyfreight.solve', id = ticket, place = place },
    properties = {
      correlation_id = ticket,
      delivery_tag = ticket,
      delivery_info = { exchange = '', routing_key = name_queue(format, 0) },
      priority = tonumber(priority),
    },
  }))
end

-- Whether a job's owner may take one more worker process, beside those it has and `promised` others.
local function is_within_limit(id, promised)
  local owner, limit = get_fields(id, 'owner', 'max_running')
  if not tonumber(limit) then return true end
  local tickets, processes = {}, promised
  for _, other in ipairs(call('SMEMBERS', 'ff:running:' .. owner)) do
    local state, ticket = get_fields(other, 'state', 'ticket')
    if state ~= 'running' then
      call('SREM', 'ff:running:' .. owner, other) -- an older gateway ended it
    elseif not tickets[ticket] then -- the jobs of one task share a process
      tickets[ticket], processes = true, processes + 1
    end
  end
  return processes < tonumber(limit)
end

-- The jobs at the front of a backlog that belong to one task.
local function peek_task(backlog)
  local ids, first_task = {}, nil
  while true do
    local id = call('ZRANGE', backlog, #ids, #ids)[1]
    if not id then return ids end
    local state, task = get_fields(id, 'state', 'task')
    if state ~= 'queued' then
      call('ZREM', backlog, id) -- an older gateway ended it
    elseif #ids > 0 and task ~= first_task then
      return ids
    else
      ids[#ids + 1], first_task = id, task
    end
  end
end

-- Whether a job of a higher priority could run, and lacks only a message.
local function is_outranked(id)
  for priority = 0, get_fields(id, 'priority') - 1 do
    for _, owner in ipairs(call('HKEYS', 'ff:turns:' .. priority)) do
      local next_id = peek_task(name_backlog(priority, owner))[1]
      if next_id and is_within_limit(next_id, 0) then
        changed_owners[owner] = true
        return true
      end
    end
  end
  return false
end

-- Sends an owner's next task unless its last is still waiting. Returns whether it has a message waiting now.
local function offer_turn(owner, priority, promised)
  local turns = 'ff:turns:' .. priority
  local last = call('HGET', turns, owner)
  if not last then return false end
  if last ~= '' and call('ZSCORE', name_waiting(FORMAT, priority), last) then return true end
  local ids = peek_task(name_backlog(priority, owner))
  if #ids == 0 then
    call('HDEL', turns, owner)
    return false
  end
  local is_due = is_within_limit(ids[1], promised)
  if is_due then enqueue(ids) end
  call('HSET', turns, owner, is_due and ids[1] or '')
  return is_due
end

local function offer_turns()
  for owner in pairs(changed_owners) do
    local promised = 0 -- so that an owner's last free place goes to its most urgent job
    for priority = 0, LOWEST_PRIORITY do
      if offer_turn(owner, priority, promised) then promised = promised + 1 end
    end
  end
end
