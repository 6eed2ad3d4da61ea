"""The follow-up of one candidate: an eccentric inspiral, its boosted and lensed light, and a sampler for it."""
