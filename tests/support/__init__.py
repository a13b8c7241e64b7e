"""What the tests share: instances, slow reference implementations and process helpers."""
