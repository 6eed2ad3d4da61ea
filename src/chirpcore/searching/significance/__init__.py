"""What a Bayes factor is worth: false alarms, upper limits, and the share of a catalogue that holds a signal."""
