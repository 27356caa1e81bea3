"""How far parts are apart, and how far they can move before they meet."""
