"""The shapes of sections: camber lines, foils and two-element sections."""
