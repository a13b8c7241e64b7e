"""The problem, the settings and the answer. Imports nothing else of pgrasp."""
