"""The assemblies of Assembly3."""
