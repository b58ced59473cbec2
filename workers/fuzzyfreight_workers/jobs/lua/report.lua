-- A worker's heartbeat. For each job that it holds: adds progress, then ends the job or renews its lease.
-- Binary arguments, for each job: its new progress reports, then its solution's parts unless they are `staged`.
-- Safe to repeat. Returns the ids of the jobs that the worker no longer holds.

local function add_events(job)
  local owner, reported = get_fields(job.id, 'owner', 'reports')
  local bytes = job.staged_bytes
  for i = 1, job.reports + job.parts do
    local body = take_binary()
    if i > job.reports or job.reported + i > tonumber(reported) then
      append_event(job.id, (i > job.reports and 'R' or 'P') .. body)
      bytes = bytes + #body
    end
  end
  for _ = 1, job.staged do call('LMOVE', 'ff:staged:' .. job.id, 'ff:events:' .. job.id, 'LEFT', 'RIGHT') end
  if bytes > 0 then
    set_fields(job.id, 'reports', job.reported + job.reports)
    call('HINCRBY', 'ff:job:' .. job.id, 'bytes', bytes)
    charge(owner, bytes)
  end
end

local lost = {}
for _, job in ipairs(args.jobs) do
  if job.staged > 0 and is_held(job.id) and call('LLEN', 'ff:staged:' .. job.id) < job.staged then
    lose_attempt(job.id, 'a failover lost part of its result')
  end
  if not is_held(job.id) then
    lost[#lost + 1] = job.id
    taken = taken + job.reports + job.parts
  else
    add_events(job)
    if job.change then
      finish(job.id, job.change) -- gateways read staged parts when they hear of this event, and so of a gap
      if job.change.seconds then observe('solve|' .. job.method, job.change.seconds) end
    else
      call('ZADD', 'ff:leases', now + args.lease, job.id)
    end
  end
end
return lost
