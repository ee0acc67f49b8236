"""Child processes and local workers, which end with their parent."""
