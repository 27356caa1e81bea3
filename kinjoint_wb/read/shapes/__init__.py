"""The shapes of a document's parts, as plain data."""
