"""Everything that does I/O. Each folder holds one port and its implementations."""
