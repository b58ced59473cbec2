-- Reads events for `cursors`, pairs of a job id and the number of events already seen, until `max_bytes` are passed.
-- Returns for each job that it reached {how many events it has, entries...}; a deleted job has none.

local replies, bytes = {}, 0
for i, cursor in ipairs(args.cursors) do
  local events = 'ff:events:' .. cursor[1]
  local reply = { call('LLEN', events) }
  replies[i] = reply
  for index = cursor[2], reply[1] - 1 do
    reply[#reply + 1] = call('LINDEX', events, index)
    bytes = bytes + #reply[#reply]
    if bytes > args.max_bytes then return replies end
  end
end
return replies
