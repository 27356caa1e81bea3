"""The contact cone: the motions that drive no part into another."""
