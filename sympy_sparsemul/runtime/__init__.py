"""What a call may spend and how it reports: settings, memory, progress, errors, the machine."""
