"""One file or folder for each public function that gives numbers, under its name."""
