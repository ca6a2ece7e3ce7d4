"""A rigid rotor on all its bearings."""
