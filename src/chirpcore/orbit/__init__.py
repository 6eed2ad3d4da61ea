"""The motion of an eccentric inspiral, and its boosted and lensed light."""
