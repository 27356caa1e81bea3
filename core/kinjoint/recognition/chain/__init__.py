"""The recogniser that welds by a chain of rules. It stays in use until weighing beats it: see docs/development.md."""
