# Times one R peer on the data that bench/run.mts wrote: Rscript driver.R WORKLOAD PEER FOLDER
# WORKLOAD.R defines `peers`, a list by label of: the `packages` needed, `fit()`, which is timed,
# and `numbers(model)`, which are compared with ours. They see `data` and its covariates `x`.
arguments <- commandArgs(TRUE)
folder <- arguments[3]
options(matprod = "blas") # R at its fastest: no scan for NaN before each product

column_names <- readLines(file.path(folder, "names.txt"))
file <- file.path(folder, "data.bin")
data <- as.data.frame(matrix(readBin(file, "double", file.size(file) / 8),
  ncol = length(column_names), dimnames = list(NULL, column_names)
))
x <- as.matrix(data[grepl("^x[0-9]", column_names)])
splines <- function(learner = "bbs") paste0(learner, "(", colnames(x), ")", collapse = " + ")
mboost_splines <- function(mstop, ...) {
  gamboost(as.formula(paste("y ~", splines())), data, control = boost_control(mstop), ...)
}
compboost_splines <- function(loss, bin_root) {
  boostSplines(data, "y",
    loss = loss, learning_rate = 0.1, iterations = 1000, df = 4, n_knots = 20, trace = 0,
    optimizer = OptimizerCoordinateDescent$new(2), bin_root = bin_root
  )
}

source(file.path("bench", "peers", paste0(arguments[1], ".R")))
peer <- peers[[arguments[2]]]
if (!all(peer$packages %in% .packages(all.available = TRUE))) {
  cat('{"missing":true}\n')
  quit()
}
for (package in peer$packages) suppressMessages(library(package, character.only = TRUE))

invisible(capture.output(seconds <- system.time(model <- peer$fit())[["elapsed"]]))
status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM: 0"
kilobytes <- as.numeric(gsub("[^0-9]", "", grep("^VmHWM", status, value = TRUE)))
writeBin(as.double(peer$numbers(model)), file.path(folder, "result.bin"))
cat(sprintf('\n{"seconds":%.3f,"megabytes":%.0f}\n', seconds, kilobytes / 1024))
