"""sncosmo's photometric table, whose fluxes are each on their own row's zero point."""

from chirpcore.reading.surveys.archive import Archive, Measure

_FLUX = Measure(column=("flux",), error=("fluxerr",), is_flux=True, is_assumed_total=True, zero_point_column="zp")
ARCHIVES = (Archive(survey="sncosmo", signature=("flux", "fluxerr", "zp", "zpsys"), measures=(_FLUX,), band=("band",)),)
