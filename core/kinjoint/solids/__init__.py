"""What the shapes say, with no opinion: features, contacts and the contact cone."""
