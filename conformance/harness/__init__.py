"""Runs one declaration of a reduction through both CASA and recube, and compares what comes out."""
