"""What is settled about a lightcurve before any hypothesis is weighed, and with no random numbers."""
