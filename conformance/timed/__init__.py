"""For each measuring task: its peer on the benchmark's cube, and a check that both did the same work."""
