-- How a job is held, ends, is deleted and is described.

local NO_WORKER = 'waiting: no worker is alive'
local ONLY_OLD_WORKERS = 'waiting: no worker is alive that is new enough for this job: upgrade the workers'

-- Why a queued job cannot start, if that is so.
local function explain_wait(id)
  if has_live_worker(get_format(id)) then return nil end
  return has_live_worker(1) and ONLY_OLD_WORKERS or NO_WORKER
end

-- Only the attempt that claimed a job may write to it. A ticket alone does not prove that: a failover can undo a
-- claim, and deliver the same message again.
local function is_held(id)
  local ticket, holder = get_fields(id, 'ticket', 'holder')
  return ticket == args.ticket and holder == args.holder
end

local function finish(id, change)
  local owner, keep = get_fields(id, 'owner', 'keep')
  dequeue(id)
  set_state(id, change)
  set_fields(id, 'ended', now, 'ticket', '', 'error', change.error and cjson.encode(change.error) or '')
  call('UNLINK', 'ff:staged:' .. id)
  call('ZADD', 'ff:expiry', now + keep, id)
  call('HINCRBY', 'ff:usage:' .. owner, 'unfinished', -1)
  count('finished|' .. change.state .. '|' .. (change.error and change.error.reason or ''))
end

local function set_queued(id, message)
  set_state(id, { state = 'queued', message = message })
  set_fields(id, 'queued', now)
end

-- Returns the job's new state: queued again, at the front, or failed if it is out of attempts.
local function lose_attempt(id, why)
  local attempts, most = get_fields(id, 'attempts', 'max_attempts')
  if tonumber(attempts) >= tonumber(most) then
    local message = string.format('gave up after attempt %d: %s', attempts, why)
    finish(id, { state = 'failed', error = { reason = 'WORKER_LOST', message = message } })
    return 'failed'
  end
  enqueue({ id }, true)
  set_queued(id, string.format('attempt %d was lost: %s', attempts, why))
  count('retries')
  return 'queued'
end

local function delete_problem(problem)
  local owner, size = unpack(call('HMGET', 'ff:problem:' .. problem, 'owner', 'size'))
  if owner then charge(owner, -size) end
  call('UNLINK', 'ff:problem:' .. problem, 'ff:chunks:' .. problem)
  call('ZREM', 'ff:uploads', problem)
end

local function delete_job(id)
  local owner, problem, bytes, request = get_fields(id, 'owner', 'problem', 'bytes', 'request')
  call('ZREM', 'ff:expiry', id)
  if not owner then return end
  if call('HINCRBY', 'ff:problem:' .. problem, 'jobs', -1) <= 0 then delete_problem(problem) end
  charge(owner, -bytes)
  call('ZREM', 'ff:jobs:' .. owner, id)
  call('UNLINK', 'ff:job:' .. id, 'ff:events:' .. id, 'ff:inputs:' .. id, 'ff:request:' .. owner .. ':' .. request)
end

-- {options, JSON of the rest}, as `records.JobRecord` reads it. Python parses JSON far faster than a long reply.
local function describe(id)
  local record = { id, call('LLEN', 'ff:events:' .. id), get_fields(id, 'state', 'message', 'owner', 'request_id',
    'base', 'problem', 'error', 'priority', 'attempts', 'created', 'started', 'ended', 'keep') }
  if record[3] == 'queued' then record[4] = explain_wait(id) or record[4]:gsub('^waiting: .*', '') end
  return { (get_fields(id, 'options')), cjson.encode(record) }
end
