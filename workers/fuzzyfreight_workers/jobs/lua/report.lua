-- A worker's heartbeat. For each job that it holds: adds progress, then ends the job or renews its lease.
-- Binary arguments, for each job: its new progress reports, then its solution's parts. Safe to repeat.
-- Returns the ids of the jobs that the worker no longer holds.

local lost = {}
for _, job in ipairs(args.jobs) do
  local ticket, owner, reported = get_fields(job.id, 'ticket', 'owner', 'reports')
  if ticket ~= args.ticket then
    lost[#lost + 1] = job.id
    taken = taken + job.reports + job.parts
  else
    local bytes = 0
    for i = 1, job.reports + job.parts do
      local body = take_binary()
      if i > job.reports or job.reported + i > tonumber(reported) then
        append_event(job.id, (i > job.reports and 'R' or 'P') .. body)
        bytes = bytes + #body
      end
    end
    if bytes > 0 then
      set_fields(job.id, 'reports', job.reported + job.reports)
      call('HINCRBY', 'ff:job:' .. job.id, 'bytes', bytes)
      charge(owner, bytes)
    end
    if job.change then
      finish(job.id, job.change)
      if job.change.seconds then observe('solve|' .. job.method, job.change.seconds) end
    else
      call('ZADD', 'ff:leases', now + args.lease, job.id)
    end
  end
end
return lost
