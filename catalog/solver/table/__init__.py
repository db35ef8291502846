"""The verified methods that come with the package, and picking those for a spectrum."""
