"""All the Numba code. A kernel is a compiled loop; only the folders above give it meaning."""
