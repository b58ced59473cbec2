-- Notes that a worker or a gateway is alive for one more lease; a lease of 0 says that it has left.

if args.lease == 0 then return call('ZREM', 'ff:' .. args.role, args.name) end
return call('ZADD', 'ff:' .. args.role, now + args.lease, args.name)
