"""The spars and ropes that hold a sail."""
