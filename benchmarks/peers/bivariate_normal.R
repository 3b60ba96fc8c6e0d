# Gibbs sampling of the bivariate normal in a plain loop, one chain after another.
# Arguments: rho, iterations, chains, repeats. Prints the CPU seconds of each repeat.
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))

gibbs <- function(rho, iterations) {
  theta1 <- theta2 <- numeric(iterations)
  sd <- sqrt(1 - rho^2)
  y <- 3
  for (i in seq_len(iterations)) {
    x <- rnorm(1, rho * y, sd)
    y <- rnorm(1, rho * x, sd)
    theta1[i] <- x
    theta2[i] <- y
  }
  cbind(theta1, theta2)
}
gibbs <- compiler::cmpfun(gibbs)

for (attempt in seq_len(arguments[4])) {
  used <- system.time(for (chain in seq_len(arguments[3])) gibbs(arguments[1], arguments[2]))
  cat(used[["user.self"]] + used[["sys.self"]], "\n")
}
