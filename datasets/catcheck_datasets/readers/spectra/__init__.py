"""Spectra from files and Python objects, and the lights, reflectances and observers they give."""
