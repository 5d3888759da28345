"""Turns users' words, files and objects into validated lights, transforms and sets of colours."""
