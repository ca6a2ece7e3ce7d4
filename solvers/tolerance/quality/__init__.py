"""What measurements say about a process and about a gauge. Nothing here knows of stacks."""
