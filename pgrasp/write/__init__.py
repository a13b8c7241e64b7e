"""Plans and instances as tables and map layers."""
