"""A chosen mechanism, as constraints, names, reasons, remarks and questions."""
