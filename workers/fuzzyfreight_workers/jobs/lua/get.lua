-- Returns the record of the job with this `id`, or of the one that `request` made; nothing if the owner has none.

local id = args.id or call('GET', 'ff:request:' .. args.owner .. ':' .. args.request)
return id and is_owned(id) and describe(id) or {}
