"""Fit the models that hear legato, palm muting and flams, on pieces that are composed here."""
