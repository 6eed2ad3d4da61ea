"""The study's figures. Each is drawn from its table alone, and the z-score that counts as a detection."""
