"""Scorers, which compare any method's results with known answers. None of them imports Segmenter.

docs/data.md says where the data sets come from, and how their folder is laid out.
"""
