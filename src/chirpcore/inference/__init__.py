"""Evidences and posteriors: importance sampling, tempering, and the scan of the chirp's templates."""
