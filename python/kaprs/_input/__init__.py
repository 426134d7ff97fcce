"""Everything that turns what users hold into a GraphSequence."""
