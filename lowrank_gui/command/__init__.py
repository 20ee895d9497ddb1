"""The parts of ``lowrank-id``: its options, its work and its output. No Qt."""
