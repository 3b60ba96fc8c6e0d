"""Full conditionals. Each holds one set of parameters for every chain."""
