-- Housekeeping, which every gateway runs several times a lease. Each step does a bounded amount of work.
-- Returns {whether there is more to do, whether a worker is alive, {id, new state} for each job whose worker was lost}.

local STEP = 500
local more, lost, told = 0, {}, 0

local function list_up_to(key, from, to)
  local members = call('ZRANGE', key, from, to, 'BYSCORE', 'LIMIT', 0, STEP)
  if #members == STEP then more = 1 end
  return members
end

-- A worker may die between taking a message and claiming its jobs. Jobs placed ahead of the queue's next message
-- have been taken, so they get a lease like any other.
local function lease_taken_jobs(format, priority)
  local waiting = name_waiting(format, priority)
  local message = call('LINDEX', name_queue(format, priority), -1)
  local next_place = message and tonumber(message:match('"place": ?(-?%d+)'))
  for _, id in ipairs(list_up_to(waiting, '-inf', next_place and string.format('(%d', next_place) or '+inf')) do
    call('ZREM', waiting, id)
    call('ZADD', 'ff:leases', now + args.lease, id)
  end
end

local function recover_lost_jobs()
  for _, id in ipairs(list_up_to('ff:leases', '-inf', now)) do
    local state = get_fields(id, 'state')
    if state == 'running' then
      lost[#lost + 1] = { id, lose_attempt(id, 'its worker stopped answering') }
    elseif state == 'queued' then
      enqueue({ id }, true)
    else
      call('ZREM', 'ff:leases', id)
    end
  end
end

-- Goes through the waiting jobs once for each spell without workers, and again whenever one returns to the front.
local function tell_queued_jobs(key)
  local front = call('ZRANGE', key, 0, 0)[1]
  local why = front and not is_final(front) and explain_wait(front)
  if not why then return end
  if told >= STEP then
    more = 1
    return
  end
  local function is_told(id) return get_fields(id, 'message') == why end
  local ids = list_up_to(key, is_told(front) and call('HGET', 'ff:service', 'told:' .. key) or '-inf', '+inf')
  for _, id in ipairs(ids) do
    if not (is_told(id) or is_final(id)) then
      set_state(id, { state = 'queued', message = why })
      told = told + 1
    end
  end
  if #ids > 0 then call('HSET', 'ff:service', 'told:' .. key, call('ZSCORE', key, ids[#ids])) end
end

-- A gap between sweeps may mean that Redis was down. Healthy workers then get half a lease to renew theirs.
local swept, steady_from = unpack(call('HMGET', 'ff:service', 'swept', 'steady_from'))
if not swept or now - swept > args.lease / 2 then steady_from = now + math.floor(args.lease / 2) end
call('HSET', 'ff:service', 'swept', now, 'steady_from', steady_from)
local is_steady = now >= tonumber(steady_from)

if is_steady then recover_lost_jobs() end
for priority = 0, LOWEST_PRIORITY do
  for format = 1, FORMAT do lease_taken_jobs(format, priority) end
  for _, owner in ipairs(call('HKEYS', 'ff:turns:' .. priority)) do changed_owners[owner] = true end
  if is_steady and not has_live_worker(FORMAT) then
    for _, key in ipairs(list_queued_sets(priority)) do tell_queued_jobs(key) end
  end
end
for _, id in ipairs(list_up_to('ff:expiry', '-inf', now)) do delete_job(id) end
for _, id in ipairs(list_up_to('ff:uploads', '-inf', now)) do delete_problem(id) end
for _, role in ipairs({ 'workers', 'workers-2', 'gateways' }) do
  call('ZREMRANGEBYSCORE', 'ff:' .. role, '-inf', now)
end
return { more, has_live_worker(FORMAT) and 1 or 0, lost }
