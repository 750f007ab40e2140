"""The study in memory: its crossings, their results, its decisions, and their form as tables. It touches no file."""
