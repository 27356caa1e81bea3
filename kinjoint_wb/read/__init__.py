"""Documents to assemblies."""
