-- Stores the part of a large result that has this `index`, where no reader sees it yet. Safe to repeat.
-- Returns how many parts are stored, or -1 if the worker no longer holds the job.

local KEEP_SECONDS = 86400 -- only an older gateway ends a job without removing them

if not is_held(args.id) then return -1 end
local staged = 'ff:staged:' .. args.id
if call('LLEN', staged) == args.index then call('RPUSH', staged, 'R' .. take_binary()) end
call('EXPIRE', staged, KEEP_SECONDS)
call('ZADD', 'ff:leases', now + args.lease, args.id)
return call('LLEN', staged)
