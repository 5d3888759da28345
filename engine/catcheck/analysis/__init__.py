"""One file or folder for each public function that computes something, under its name."""
