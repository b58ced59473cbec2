-- Gives up the jobs that a ticket holds. With `why`, their worker died and the attempt counts. Without, they were
-- waiting their turn behind a slow job of the same task, and go back to the queue as if never started.
-- Returns {id, new state} for each job whose attempt counted.

local released = {}
for i = #args.ids, 1, -1 do
  local id = args.ids[i]
  local state, ticket, priority = get_fields(id, 'state', 'ticket', 'priority')
  if state == 'running' and ticket == args.ticket then
    if args.why then
      released[#released + 1] = { id, lose_attempt(id, args.why) }
    else
      call('HINCRBY', 'ff:job:' .. id, 'attempts', -1)
      set_state(id, { state = 'queued', message = 'handed back to the queue from behind a slow job' })
      enqueue({ id }, priority, true)
    end
  end
end
return released
