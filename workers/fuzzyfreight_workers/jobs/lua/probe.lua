-- Fails as a submission would while Redis is full. Otherwise returns whether any worker is alive.

return any_worker_alive() and 1 or 0
