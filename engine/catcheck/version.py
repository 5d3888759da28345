"""catcheck's version, which packaging and result files both take from here."""

__version__ = "2.0.0"
