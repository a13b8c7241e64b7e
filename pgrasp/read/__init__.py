"""Users' files, as they are, to instances and plans."""
