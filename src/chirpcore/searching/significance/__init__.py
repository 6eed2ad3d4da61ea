"""What a Bayes factor is worth: false alarms, and rival laws of the chirp."""
