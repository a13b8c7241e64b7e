"""From an instance to a result: neighbour lists, iterations and rounds over ranks."""
