"""The editor of a model in BUGS, and the controls of its sampler."""
