-- Returns {live workers, live gateways, waiting jobs by priority, jobs taken by workers, the metrics}.

local waiting = {}
for priority = 0, LOWEST_PRIORITY do
  local jobs = 0
  for _, key in ipairs(list_queued_sets(priority)) do jobs = jobs + call('ZCARD', key) end
  waiting[priority + 1] = jobs
end
return {
  call('ZRANGE', 'ff:workers', now, '+inf', 'BYSCORE'),
  call('ZRANGE', 'ff:gateways', now, '+inf', 'BYSCORE'),
  waiting,
  call('ZCARD', 'ff:leases'),
  call('HGETALL', 'ff:metrics'),
}
