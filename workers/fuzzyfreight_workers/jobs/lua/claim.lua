-- Starts an attempt at each job whose ticket this is. A cancelled job or a stale or doubled message claims nothing.
-- Safe to repeat. Returns for each {id, format, attempt, options, base, trace, problem id, the problem if it is small}.

local SMALL_BYTES = 262144 -- the lease is not renewed until the reply has arrived

local function start(id)
  local owner, queued, attempts = get_fields(id, 'owner', 'queued', 'attempts')
  dequeue(id)
  set_fields(id, 'attempts', attempts + 1, 'holder', args.holder, 'started', now, 'reports', 0)
  if tonumber(attempts) > 0 then call('UNLINK', 'ff:staged:' .. id) end
  call('ZADD', 'ff:leases', now + args.lease, id)
  call('SADD', 'ff:running:' .. owner, id)
  set_state(id, { state = 'running' })
  observe('wait', (now - queued) / 1000)
end

local function describe_claim(id)
  local format, attempt, options, base, trace, problem =
    get_fields(id, 'format', 'attempts', 'options', 'base', 'trace', 'problem')
  local size, chunks = tonumber(call('HGET', 'ff:problem:' .. problem, 'size')), 'ff:chunks:' .. problem
  local is_small = size and size <= SMALL_BYTES and call('LLEN', chunks) == 1
  return { id, format, attempt, options, base, trace or '', problem, is_small and call('LINDEX', chunks, 0) or '' }
end

local due = {}
for _, id in ipairs(args.ids) do
  local state, ticket = get_fields(id, 'state', 'ticket')
  if state == 'queued' and ticket == args.ticket then due[#due + 1] = id end
end
if #due > 0 and not is_within_limit(due[1], 0) then
  for _, id in ipairs(due) do return_to_backlog(id) end
elseif #due > 0 and is_outranked(due[1]) then
  enqueue(due, true)
else
  for _, id in ipairs(due) do start(id) end
end

local claims = {}
for _, id in ipairs(args.ids) do
  if is_held(id) then claims[#claims + 1] = describe_claim(id) end
end
return claims
