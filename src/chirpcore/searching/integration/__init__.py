"""Integrals over the noise and over signals, by importance sampling."""
