-- Returns {where the next page starts or '', records}, looking at a bounded number of jobs.

local MOST_SCANNED, MOST_BYTES = 2000, 500000

local found = call('ZRANGE', 'ff:jobs:' .. args.owner, '(' .. args.before, '-inf', 'BYSCORE', 'REV',
  'LIMIT', 0, (args.state == '' and args.size or MOST_SCANNED) + 1, 'WITHSCORES')
local records, bytes = {}, 0
for i = 1, #found, 2 do
  if #records == args.size or bytes > MOST_BYTES or i > 2 * MOST_SCANNED then return { found[i - 1], records } end
  if args.state == '' or get_fields(found[i], 'state') == args.state then
    records[#records + 1] = describe(found[i])
    bytes = bytes + #table.concat(records[#records])
  end
end
return { '', records }
