-- Reserves room for a problem before any of it arrives. Returns whether there was room.

if tonumber(call('HGET', 'ff:usage:' .. args.owner, 'bytes') or 0) + args.size > args.max_bytes then return 0 end
call('HSET', 'ff:problem:' .. args.id, 'owner', args.owner, 'size', args.size, 'jobs', 0)
call('ZADD', 'ff:uploads', now + args.keep, args.id)
charge(args.owner, args.size)
return 1
