"""The Redis job store and the Celery task. `lua/common.lua` describes the keys and the invariants."""
