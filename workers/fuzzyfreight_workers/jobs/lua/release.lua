-- Gives up the jobs that a ticket holds. With `why`, their worker died and the attempt counts. Without, they were
-- waiting behind a slow job of the same task, and wait for their owner's next turns as if never started.
-- Returns {id, new state} for each job whose attempt counted.

local lost = {}
for i = #args.ids, 1, -1 do
  local id = args.ids[i]
  local state, ticket = get_fields(id, 'state', 'ticket')
  if state == 'running' and ticket == args.ticket then
    if args.why then
      lost[#lost + 1] = { id, lose_attempt(id, args.why) }
    else
      call('HINCRBY', 'ff:job:' .. id, 'attempts', -1)
      set_fields(id, 'task', id)
      if get_format(id) == 1 then enqueue({ id }, true) else return_to_backlog(id) end
      set_queued(id, 'handed back to the queue from behind a slow job')
    end
  end
end
return lost
