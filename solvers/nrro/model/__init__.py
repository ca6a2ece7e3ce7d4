"""One ball bearing with waviness: its kinematics, contacts, motion and lines."""
