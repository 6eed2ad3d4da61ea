"""What a fit predicts: for new data, for visits not yet made, and for gravitational-wave detectors."""
