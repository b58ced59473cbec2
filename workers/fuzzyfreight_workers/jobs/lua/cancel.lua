-- Ends a job at once. Its worker, if it has one, finds the ticket gone at its next heartbeat and stops.

if not is_owned(args.id) then return {} end
if not is_final(args.id) then
  finish(args.id, { state = 'cancelled', error = { reason = 'CANCELLED', message = 'the job was cancelled' } })
end
return describe(args.id)
