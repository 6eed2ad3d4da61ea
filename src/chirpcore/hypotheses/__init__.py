"""What could explain a lightcurve. Each file holds one hypothesis, and `registry` finds it by its name."""
