"""Results into documents."""
