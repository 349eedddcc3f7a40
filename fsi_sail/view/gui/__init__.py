"""The viewer's window and its live trim."""
