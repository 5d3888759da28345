"""The one finder of spectra, which works on the sheets of any container."""
