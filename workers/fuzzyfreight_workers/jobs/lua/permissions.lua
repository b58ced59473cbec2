-- Returns those of `commands`, each a line of words, that this Redis user may not run.

local denied = {}
for _, line in ipairs(args.commands) do
  local words = {}
  for word in line:gmatch('%S+') do words[#words + 1] = word end
  if not redis.acl_check_cmd(unpack(words)) then denied[#denied + 1] = line end
end
return denied
