"""Tables whose heading names their columns, as for colours and for pairs."""
