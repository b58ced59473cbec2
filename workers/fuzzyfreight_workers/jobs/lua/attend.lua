-- Notes under each of `roles` that a process is alive for one more lease; a lease of 0 says that it has left.

for _, role in ipairs(args.roles) do
  if args.lease > 0 then
    call('ZADD', 'ff:' .. role, now + args.lease, args.name)
  else
    call('ZREM', 'ff:' .. role, args.name)
  end
end
return 0
