"""The finite elements of cloth and rig."""
