"""Figures of results. Most functions draw on the Matplotlib axes that they are given.

An integer argument named `check` or `matrix` is an index into the study's checks or transforms.
"""
