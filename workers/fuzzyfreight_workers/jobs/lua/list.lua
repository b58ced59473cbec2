-- Returns {where the next page starts or '', records}, looking at a bounded number of each owner's jobs.

local MOST_SCANNED, MOST_BYTES = 2000, 500000

local most = args.state == '' and args.size or MOST_SCANNED
local jobs = {}
for _, owner in ipairs(args.owners) do
  local found = call('ZRANGE', 'ff:jobs:' .. owner, '(' .. args.before, '-inf', 'BYSCORE', 'REV',
    'LIMIT', 0, most + 1, 'WITHSCORES')
  for i = 1, #found, 2 do jobs[#jobs + 1] = { id = found[i], serial = tonumber(found[i + 1]) } end
end
table.sort(jobs, function(a, b) return a.serial > b.serial end)

local records, bytes = {}, 0
for i, job in ipairs(jobs) do
  if #records == args.size or bytes > MOST_BYTES or i > most then
    return { string.format('%d', jobs[i - 1].serial), records }
  end
  if args.state == '' or get_fields(job.id, 'state') == args.state then
    records[#records + 1] = describe(job.id)
    bytes = bytes + #table.concat(records[#records])
  end
end
return { '', records }
