-- Makes an upload usable, or discards it if there is no `digest` or part of it has gone meanwhile.
-- Returns the time at which it expires, or 0.

local chunks = 'ff:chunks:' .. args.id
if not (args.digest and call('ZSCORE', 'ff:uploads', args.id) and call('LLEN', chunks) == args.chunks) then
  delete_problem(args.id)
  return 0
end
call('PERSIST', chunks)
call('HSET', 'ff:problem:' .. args.id, 'sha256', args.digest)
call('ZADD', 'ff:uploads', now + args.keep, args.id)
return now + args.keep
