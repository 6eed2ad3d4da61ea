"""Sequential Monte Carlo, for posteriors whose modes are too many or too narrow for one proposal."""
