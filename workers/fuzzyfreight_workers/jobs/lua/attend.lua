-- Notes that a worker or a gateway is alive for one more lease; a lease of 0 says that it has left.

if args.lease > 0 then
  call('ZADD', 'ff:' .. args.role, now + args.lease, args.name)
else
  call('ZREM', 'ff:' .. args.role, args.name)
end
return 0
