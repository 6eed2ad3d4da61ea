"""The binary against noise: the screen, the evidences, false alarms and limits. Nothing here imports JAX."""
