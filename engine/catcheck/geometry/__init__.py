"""The mathematics of colour that everything else builds on. It knows nothing of users or files."""
