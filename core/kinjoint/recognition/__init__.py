"""What the author meant: from the contacts among solids to joints."""
