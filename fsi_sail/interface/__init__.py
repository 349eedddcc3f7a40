"""The plugin contract: base classes, hooks and the registry. `fsi_sail.plugin` is its face."""
