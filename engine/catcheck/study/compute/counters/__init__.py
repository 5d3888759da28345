"""The counters. Each fills in some of the measures, for the lights of one task."""
