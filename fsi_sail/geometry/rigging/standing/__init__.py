"""The standing rig of a `[rig]` table: the masts, spreaders and wires that the sails share."""
