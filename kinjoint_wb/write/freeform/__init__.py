"""Points, bars and branches in a document."""
