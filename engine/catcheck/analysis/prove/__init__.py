"""`catcheck.prove`: is a transform safe for every pair of whites in two regions?"""
