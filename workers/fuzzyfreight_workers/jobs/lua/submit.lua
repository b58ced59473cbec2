-- Stores and queues jobs: as one Celery task if `together`, else one each.
-- Binary arguments, for each job: its options; its changes or ''; and, unless an earlier job here shares it, its
-- problem, or '' if that is already stored.
-- Returns for each job {'created' | 'repeated', record} or {reason for refusing}.

local usage = 'ff:usage:' .. args.owner

-- A what-if keeps its own copy of what it needs from its base, which may be deleted before it runs.
local function copy_inputs(job, changes)
  local inputs = {}
  local function copy(key, tag)
    for _, entry in ipairs(call('LRANGE', key .. job.base, 0, -1)) do
      if entry:sub(1, 1) == tag then inputs[#inputs + 1] = entry end
    end
  end
  if not job.is_snapshot then
    copy('ff:inputs:', 'C')
    inputs[#inputs + 1] = 'C' .. changes
  end
  copy('ff:events:', 'R')
  return inputs
end

local function submit(job, options, changes, problem)
  local request_key = 'ff:request:' .. args.owner .. ':' .. job.request
  local first = job.request ~= '' and call('GET', request_key)
  if first then
    if get_fields(first, 'fingerprint') ~= job.fingerprint then return { 'REQUEST_ID_REUSED' } end
    return { 'repeated', describe(first) }
  end

  if job.base ~= '' and not is_owned(job.base) then return { 'JOB_NOT_FOUND' } end
  if call('HGET', 'ff:problem:' .. job.problem, 'owner') == args.owner then
    problem = ''
  elseif problem == '' then
    return { 'UPLOAD_NOT_FOUND' }
  end
  local inputs = job.base ~= '' and copy_inputs(job, changes) or {}
  local bytes = RECORD_BYTES + #options
  for _, entry in ipairs(inputs) do bytes = bytes + #entry end
  local used, unfinished = unpack(call('HMGET', usage, 'bytes', 'unfinished'))
  if tonumber(unfinished or 0) >= args.max_unfinished then return { 'QUEUE_FULL' } end
  if tonumber(used or 0) + bytes + #problem > args.max_bytes then return { 'STORAGE_FULL' } end

  if problem ~= '' then
    call('HSET', 'ff:problem:' .. job.problem, 'owner', args.owner, 'size', #problem, 'jobs', 1)
    call('RPUSH', 'ff:chunks:' .. job.problem, problem)
  else
    call('HINCRBY', 'ff:problem:' .. job.problem, 'jobs', 1)
    call('ZREM', 'ff:uploads', job.problem)
    call('HDEL', 'ff:problem:' .. job.problem, 'digest')
  end
  call('HSET', 'ff:problem:' .. job.problem, 'sha256', job.digest)
  for _, entry in ipairs(inputs) do call('RPUSH', 'ff:inputs:' .. job.id, entry) end
  local serial = call('HINCRBY', 'ff:service', 'serial', 1)
  set_fields(job.id, 'format', FORMAT, 'owner', args.owner, 'request_id', job.request_id,
    'request', job.request, 'fingerprint', job.fingerprint, 'problem', job.problem, 'base', job.base,
    'options', options, 'priority', args.priority, 'attempts', 0, 'max_attempts', args.max_attempts, 'reports', 0,
    'created', now, 'keep', args.keep, 'bytes', bytes, 'trace', job.trace, 'max_running', args.max_running,
    'task', args.together and args.jobs[1].id or job.id, 'serial', serial, 'ticket', '')
  if job.request ~= '' then call('SET', request_key, job.id) end
  call('ZADD', 'ff:jobs:' .. args.owner, serial, job.id)
  if not unfinished then call('SADD', 'ff:owners', args.owner) end
  call('HINCRBY', usage, 'unfinished', 1)
  charge(args.owner, bytes + #problem)
  set_queued(job.id, explain_wait(job.id))
  add_to_backlog(job.id)
  return { 'created', describe(job.id) }
end

local replies, problems, created = {}, {}, 0
for i, job in ipairs(args.jobs) do
  local options, changes = take_binary(), take_binary()
  problems[job.problem] = problems[job.problem] or take_binary()
  replies[i] = submit(job, options, changes, problems[job.problem])
  if replies[i][1] == 'created' then created = created + 1 end
end
count('submitted', created) -- even a repeat writes, so that a wait for replicas after it covers the first job
return replies
