"""The parts of a network's model. Each `define_*` adds one feature to the Program, and states its equation."""
