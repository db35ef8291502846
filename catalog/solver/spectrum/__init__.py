"""The shape of the spectrum, which decides which of the shipped methods a run can use."""
