"""The scenes of data augmentation."""
