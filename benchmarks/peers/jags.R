# Runs model.bug on data.R in a folder, and writes the draws of some nodes there as doubles.
# Arguments: folder, nodes (with semicolons between them), chains, warm-up, iterations, seed.
# Prints the CPU seconds of set-up (compiling and warm-up), then those of sampling.
suppressMessages(library(rjags))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
nodes <- strsplit(arguments[2], ";")[[1]]
sizes <- as.list(setNames(as.integer(arguments[3:6]), c("chains", "warm_up", "kept", "seed")))
source("data.R")
load.module("mix", quiet = TRUE)

cpu <- function() sum(proc.time()[c("user.self", "sys.self")])
inits <- lapply(seq_len(sizes$chains), function(chain) {
  c(start, .RNG.name = "base::Mersenne-Twister", .RNG.seed = 100 * sizes$seed + chain)
})

began <- cpu()
model <- jags.model("model.bug", data, inits, sizes$chains, n.adapt = 0, quiet = TRUE)
invisible(adapt(model, sizes$warm_up, end.adaptation = TRUE, progress.bar = "none"))
# adapt() makes no iterations if the samplers have nothing to tune.
if (model$iter() == 0) update(model, sizes$warm_up, progress.bar = "none")
ready <- cpu()
draws <- jags.samples(model, nodes, sizes$kept, progress.bar = "none")[nodes]
cat(ready - began, cpu() - ready, "\n")
writeBin(as.double(unlist(draws)), "draws.bin")
