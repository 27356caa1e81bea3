"""An edited linkage, put into a sketch."""
