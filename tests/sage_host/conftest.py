# Without Sage, collecting these would leave them half imported, and the tests would then not skip.
collect_ignore = ["grid.py", "session.py"]
