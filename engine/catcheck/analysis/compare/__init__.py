"""`catcheck.compare`: transforms ranked by accuracy, beside how much each turns negative."""
