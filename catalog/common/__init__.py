"""What every layer shares: array types, limits, checks of options, and messages."""
