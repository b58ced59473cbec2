-- Returns a job's record, or nothing if the owner has no such job.

return is_owned(args.id) and describe(args.id) or {}
