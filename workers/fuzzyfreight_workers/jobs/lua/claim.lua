-- Starts an attempt at each job whose ticket this is. A cancelled job or a stale or doubled message claims nothing.
-- Returns for each {id, format, attempt, options, base, problem id, the problem itself if it is small}.

local claims = {}
for _, id in ipairs(args.ids) do
  local state, ticket, priority, queued, format, options, base, problem =
    get_fields(id, 'state', 'ticket', 'priority', 'queued', 'format', 'options', 'base', 'problem')
  if state == 'queued' and ticket == args.ticket then
    local attempt = call('HINCRBY', 'ff:job:' .. id, 'attempts', 1)
    set_fields(id, 'started', now, 'reports', 0)
    call('ZREM', 'ff:waiting:' .. priority, id)
    call('ZADD', 'ff:leases', now + args.lease, id)
    set_state(id, { state = 'running' })
    observe('wait', (now - queued) / 1000)
    local chunks = 'ff:chunks:' .. problem
    local whole = call('LLEN', chunks) == 1 and call('LINDEX', chunks, 0) or ''
    claims[#claims + 1] = { id, format, attempt, options, base, problem, whole }
  end
end
return claims
