"""Lets `python -m catcheck` run the command line."""

from catcheck.cli import main

main()
