"""Erasing a patient with everything that is stored about them."""
