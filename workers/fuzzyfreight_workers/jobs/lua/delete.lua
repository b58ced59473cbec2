-- Deletes a finished job. Returns the reason for refusing, or ''.

if not is_owned(args.id) then return 'JOB_NOT_FOUND' end
if not is_final(args.id) then return 'JOB_NOT_FINISHED' end
delete_job(args.id)
return ''
