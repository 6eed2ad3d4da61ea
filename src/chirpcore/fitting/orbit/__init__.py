"""The sampler of an orbit, whose flares are too narrow for importance sampling."""
