"""Between the messages and the solver's whole numbers."""
