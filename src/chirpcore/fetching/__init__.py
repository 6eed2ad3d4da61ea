"""Download lightcurves. Nothing else in chirpcore touches the network."""
