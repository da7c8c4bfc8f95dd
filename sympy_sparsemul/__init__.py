"""Output-sensitive sparse polynomial multiplication."""
