"""The scenes of Start here."""
