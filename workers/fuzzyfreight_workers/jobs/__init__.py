"""The Redis job store and the Celery task. `lua/shared` describes the keys and the invariants."""
