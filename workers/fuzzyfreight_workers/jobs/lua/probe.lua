-- Fails as a submission would while Redis is full. Otherwise returns whether any worker is alive.

return has_live_worker() and 1 or 0
