-- Returns {live workers, live gateways, waiting jobs by priority, jobs taken by workers, the metrics}.

local waiting = {}
for priority = 0, LOWEST_PRIORITY do waiting[priority + 1] = call('ZCARD', 'ff:waiting:' .. priority) end
return {
  call('ZRANGE', 'ff:workers', now, '+inf', 'BYSCORE'),
  call('ZRANGE', 'ff:gateways', now, '+inf', 'BYSCORE'),
  waiting,
  call('ZCARD', 'ff:leases'),
  call('HGETALL', 'ff:metrics'),
}
