"""Herringbone journal bearings."""
