-- Housekeeping, which every gateway runs several times a lease. Each step does a bounded amount of work.
-- Returns {whether there is more to do, {id, new state} for each job whose worker was lost}.

local STEP = 500
local more, lost = 0, {}

local function list_up_to(key, from, to)
  local members = call('ZRANGE', key, from, to, 'BYSCORE', 'LIMIT', 0, STEP)
  if #members == STEP then more = 1 end
  return members
end

-- A worker may die between taking a message and claiming its jobs. Jobs placed ahead of the queue's next message
-- have been taken, so they get a lease like any other.
local function lease_taken_jobs(priority)
  local waiting = 'ff:waiting:' .. priority
  local message = call('LINDEX', name_queue(priority), -1)
  local next_place = message and tonumber(message:match('"place": ?(-?%d+)'))
  for _, id in ipairs(list_up_to(waiting, '-inf', next_place and string.format('(%d', next_place) or '+inf')) do
    call('ZREM', waiting, id)
    call('ZADD', 'ff:leases', now + args.lease, id)
  end
end

local function recover_lost_jobs()
  for _, id in ipairs(list_up_to('ff:leases', '-inf', now)) do
    local state, priority = get_fields(id, 'state', 'priority')
    if state == 'running' then
      lost[#lost + 1] = { id, lose_attempt(id, 'its worker stopped answering') }
    elseif state == 'queued' then
      enqueue({ id }, priority, true)
    else
      call('ZREM', 'ff:leases', id)
    end
  end
end

-- Goes through the waiting jobs once for each spell without workers, and again whenever one returns to the front.
local function tell_waiting_jobs(priority)
  local waiting, note = 'ff:waiting:' .. priority, 'told:' .. priority
  local function is_told(id) return get_fields(id, 'message') == NO_WORKER end
  local front = call('ZRANGE', waiting, 0, 0)[1]
  if not front then return end
  local from = is_told(front) and call('HGET', 'ff:service', note) or '-inf'
  local ids = list_up_to(waiting, from, '+inf')
  for _, id in ipairs(ids) do
    if not is_told(id) then set_state(id, { state = 'queued', message = NO_WORKER }) end
  end
  if #ids > 0 then call('HSET', 'ff:service', note, call('ZSCORE', waiting, ids[#ids])) end
end

-- A gap between sweeps may mean that Redis was down. Healthy workers then get half a lease to renew theirs.
local swept, steady_from = unpack(call('HMGET', 'ff:service', 'swept', 'steady_from'))
if not swept or now - swept > args.lease / 2 then steady_from = now + math.floor(args.lease / 2) end
call('HSET', 'ff:service', 'swept', now, 'steady_from', steady_from)
local is_steady = now >= tonumber(steady_from)

if is_steady then recover_lost_jobs() end
for priority = 0, LOWEST_PRIORITY do
  lease_taken_jobs(priority)
  if is_steady and not has_live_worker() then tell_waiting_jobs(priority) end
end
for _, id in ipairs(list_up_to('ff:expiry', '-inf', now)) do delete_job(id) end
for _, id in ipairs(list_up_to('ff:uploads', '-inf', now)) do delete_problem(id) end
for _, role in ipairs({ 'workers', 'gateways' }) do call('ZREMRANGEBYSCORE', 'ff:' .. role, '-inf', now) end
return { more, lost }
