"""Step 1: refuses what cannot be solved as asked. It loads no compiled code, so the gateway runs it too."""
